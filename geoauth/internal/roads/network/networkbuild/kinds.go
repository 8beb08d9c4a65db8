package networkbuild

import (
	"cmp"
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// maxKindBytes keeps long values out of the table, which every summary of a path opens.
const maxKindBytes = 64

// kinds is a table of kinds that can grow.
type kinds struct{ network.Kinds }

// commonKinds gives the commonest values the lowest bits, which take the fewest bytes.
func commonKinds(name string, features []feature.Feature) (k kinds) {
	k.Property = string(feature.AppendString(nil, name))
	counts := map[string]int{}
	for _, f := range features {
		if value := k.valueOf(f.Properties); value != nil && len(value) <= maxKindBytes {
			counts[string(value)]++
		}
	}
	k.Values = slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
	k.Values = k.Values[:min(len(k.Values), network.MaxKinds)]
	return k
}

// valueOf returns the JSON of a road's kind, or nil if that is absent or null.
// The table has the property's name as JSON, which is how Members gives names.
func (k *kinds) valueOf(properties []byte) []byte {
	for name, value := range feature.Members(properties) {
		if string(name) == k.Property && string(value) != "null" {
			return value
		}
	}
	return nil
}

// bitOf returns the bit of a road's kind, if it has one, and for OtherKinds its value.
func (k *kinds) bitOf(properties []byte) (bit int, other []byte) {
	value := k.valueOf(properties)
	if value == nil {
		return 0, nil
	}
	for i := range k.Values {
		if k.Values[i] == string(value) {
			return 1 << i, nil
		}
	}
	return network.OtherKinds, value
}

// assignBit gives a road's kind a bit, if it has none and one is free. No segment can
// have had that kind before, since bits are never freed.
func (k *kinds) assignBit(properties []byte) {
	bit, value := k.bitOf(properties)
	if bit == network.OtherKinds && len(value) <= maxKindBytes && len(k.Values) < network.MaxKinds {
		k.Values = append(k.Values, string(value))
	}
}

func (k *kinds) write(w *hashdag.Writer) hashdag.Link {
	return w.Add(format.KindRoadKinds, k.Append(nil))
}
