// Package boxtree leads from a run to its shapes through nested boxes, so that a search
// can take them in the order of their distance. A range tree cannot: it needs its box beforehand.
//
//	kind 112, boxes:  a loose box around each child; the children, which are all boxes or all shapes
package boxtree

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Open opens a node of the tree, and gives each child to visit. For a shape it returns false.
func Open(r *hashdag.Reader, ref hashdag.Ref, visit func(feature.Box, hashdag.Ref)) bool {
	n := r.OpenAny(ref)
	if n.Kind != format.KindBoxes {
		return false
	}
	f := hashdag.Fields(n.Payload)
	for i := range n.Len() {
		visit(outline.ReadLooseBox(&f), n.Child(i))
	}
	return true
}
