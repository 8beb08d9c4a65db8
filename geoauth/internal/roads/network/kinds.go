package network

import (
	"cmp"
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A path's property has a bit for each of the commonest kinds of road. One more
// stands for all others, and leads a walk to the segments that have them.
const (
	maxKinds     = 30
	otherKinds   = 1 << maxKinds
	maxKindBytes = 64
)

// kinds names the property that holds a road's kind, and the values that have
// a bit. All are JSON.
type kinds struct {
	property string
	values   []string
}

// commonKinds gives the commonest values the lowest bits, which take the fewest bytes.
func commonKinds(name string, features []feature.Feature) kinds {
	k := kinds{property: string(feature.AppendString(nil, name))}
	counts := map[string]int{}
	for _, f := range features {
		if value := property(f.Properties, k.property); value != nil && len(value) <= maxKindBytes {
			counts[string(value)]++
		}
	}
	k.values = slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	k.values = k.values[:min(len(k.values), maxKinds)]
	return k
}

// of returns the bit of a road's kind, if it has one, and for otherKinds its value.
func (k *kinds) of(properties []byte) (bit int, other []byte) {
	value := property(properties, k.property)
	if value == nil {
		return 0, nil
	}
	for i := range k.values {
		if k.values[i] == string(value) {
			return 1 << i, nil
		}
	}
	return otherKinds, value
}

func (k *kinds) write(w *hashdag.Writer) hashdag.Link {
	var payload []byte
	for _, text := range append([]string{k.property}, k.values...) {
		payload = append(hashdag.AppendInt(payload, len(text)), text...)
	}
	return w.Add(format.KindRoadKinds, payload)
}

func (n *Network) kinds() kinds {
	f := hashdag.Fields(n.r.Open(n.parts[kindTable], format.KindRoadKinds).Payload)
	k := kinds{property: string(f.Bytes(f.Int()))}
	for len(f) > 0 {
		k.values = append(k.values, string(f.Bytes(f.Int())))
	}
	return k
}

// learn gives a road's kind a bit, if it has none and one is free. No segment can
// have had that kind before, since bits are never freed.
func (k *kinds) learn(properties []byte) {
	if bit, value := k.of(properties); bit == otherKinds && len(value) <= maxKindBytes && len(k.values) < maxKinds {
		k.values = append(k.values, string(value))
	}
}
