package network

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A path's [Totals] have a bit for each of the commonest kinds of road. One more
// stands for all others, and leads a walk to the segments that have them.
const (
	MaxKinds   = 30
	OtherKinds = 1 << MaxKinds
)

// Kinds list the kinds of road that have a bit, from the lowest. All texts are JSON.
type Kinds struct {
	Reading string // how the source reads a road's properties. No walk looks into it
	Values  []string
}

// Append appends the payload of their node.
func (k Kinds) Append(dst []byte) []byte {
	for _, text := range slices.Concat([]string{k.Reading}, k.Values) {
		dst = hashdag.AppendInt(dst, len(text))
		dst = append(dst, text...)
	}
	return dst
}

// Kinds opens the table of kinds.
func (n *Network) Kinds() Kinds {
	f := hashdag.Fields(n.r.Open(n.Parts[KindTable], format.KindRoadKinds).Payload)
	k := Kinds{Reading: string(f.Bytes(f.Int()))}
	for len(f) > 0 {
		k.Values = append(k.Values, string(f.Bytes(f.Int())))
	}
	return k
}
