// Package boxtree leads from a run to its shapes through nested boxes, so that a search can take
// them in the order of their distance, or along a figure. A range tree needs one box beforehand.
//
//	kind 112, boxes:  a loose box around each child; the children, which are all boxes or all shapes
package boxtree

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Branch is an opened node that is not a shape.
type Branch struct{ hashdag.Node }

// Open opens a node of the tree. For a shape it returns false.
func Open(r *hashdag.Reader, ref hashdag.Ref) (Branch, bool) {
	n := r.OpenAny(ref)
	return Branch{n}, n.Kind == format.KindBoxes
}

// Box returns the box around child i.
func (b *Branch) Box(i int) feature.Box {
	const boxBytes = 16
	f := hashdag.Fields(b.Payload[i*boxBytes:])
	return outline.ReadLooseBox(&f)
}
