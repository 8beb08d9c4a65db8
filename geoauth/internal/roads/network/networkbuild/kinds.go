package networkbuild

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// maxKindBytes keeps long values out of the table, which every summary of a path opens.
const maxKindBytes = 64

// kinds is a table of kinds that can grow.
type kinds struct {
	network.Kinds
	reading reading
}

// commonKinds gives the commonest values the lowest bits, which take the fewest bytes.
func commonKinds(r reading, features []feature.Feature) kinds {
	counts := tally{}
	for _, f := range features {
		if value := r.kindOf(f.Properties); value != nil && len(value) <= maxKindBytes {
			counts[string(value)]++
		}
	}
	values := counts.commonest()
	return kinds{network.Kinds{Reading: r.text(), Values: values[:min(len(values), network.MaxKinds)]}, r}
}

func openKinds(n *network.Network) (k kinds, err error) {
	k.Kinds = n.Kinds()
	k.reading, err = parseReading(k.Reading)
	return k, err
}

// bitOf returns the bit of a road's kind, if it has one, and for OtherKinds its value.
func (k *kinds) bitOf(properties []byte) (bit int, other []byte) {
	value := k.reading.kindOf(properties)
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
