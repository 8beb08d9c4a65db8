// Package orthobuild writes the index that package ortho searches (Corollary 14).
package orthobuild

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/fcascade"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	fanOut    = 4
	leafSides = 64
	blockSize = 4
)

// An Item is a rectangle or a point, and the node that a search returns for it.
type Item struct {
	Box  feature.Box
	Link hashdag.Link
}

// A mention is an item in a list, or one side of an item. at is its south side
// in a list, and its x among the sides.
type mention struct {
	at   float64
	item int32
	east bool // the side is the eastern; in a leaf's list, the item starts further west
}

func compare(a, b mention) int {
	switch {
	case a.at < b.at:
		return -1
	case a.at > b.at:
		return 1
	case a.item != b.item:
		return cmp.Compare(a.item, b.item)
	case a.east == b.east:
		return 0
	case a.east:
		return 1
	}
	return -1
}

type builder struct {
	lists
	cascade *fcascade.Builder[float64]
	sides   []mention
	places  [][2]int32 // of each rectangle's west and east side in sides
}

// Build writes the index of one or more items. Unless it is nil, do runs jobs,
// side by side if it likes, and waits for them.
func Build(w *hashdag.Writer, items []Item, do func(...func(*hashdag.Writer))) hashdag.Link {
	b := (&builder{lists: lists{items: items}}).on(w)
	if slices.ContainsFunc(items, func(it Item) bool { return it.Box.W != it.Box.E || it.Box.S != it.Box.N }) {
		b.form = ortho.HasSize
		b.places = make([][2]int32, len(items))
	}
	b.sides = make([]mention, 0, len(items)+len(b.places))
	for i := range items {
		b.sides = append(b.sides, mention{items[i].Box.W, int32(i), false})
		if b.places != nil {
			b.sides = append(b.sides, mention{items[i].Box.E, int32(i), true})
		}
	}
	slices.SortFunc(b.sides, compare)
	var all []mention
	if b.places != nil {
		for place, side := range b.sides {
			if side.east {
				b.places[side.item][1] = int32(place)
			} else {
				b.places[side.item][0] = int32(place)
				all = append(all, mention{at: items[side.item].Box.S, item: side.item})
			}
		}
		slices.SortFunc(all, compare)
	}
	if len(b.sides) <= leafSides {
		return b.cascade.Source(b.catalog(b.leaf(0, len(b.sides)), ortho.HasX), nil)
	}
	// A search never takes the source whole, so it needs no list.
	_, data, children := b.split(0, len(b.sides), all, do)
	return b.cascade.Source(nil, data, children...)
}

// leaf returns the list of the items with a side in sides[lo:hi].
func (b *builder) leaf(lo, hi int) []mention {
	list := make([]mention, 0, hi-lo)
	for _, side := range b.sides[lo:hi] {
		if !side.east || int(b.places[side.item][0]) < lo {
			list = append(list, mention{b.items[side.item].Box.S, side.item, side.east})
		}
	}
	slices.SortFunc(list, compare)
	return list
}

// split writes the children of the vertex over sides[lo:hi], and returns the
// items that start in each. within lists the rectangles with a side in the vertex.
func (b *builder) split(lo, hi int, within []mention, do func(...func(*hashdag.Writer))) (starts [fanOut][]mention, data []byte, children []*fcascade.Vertex[float64]) {
	parts := min(fanOut, (hi-lo+leafSides-1)/leafSides)
	children = make([]*fcascade.Vertex[float64], parts, parts+1)
	var jobs []func(*hashdag.Writer)
	for i := range parts {
		from, to := lo+(hi-lo)*i/parts, lo+(hi-lo)*(i+1)/parts
		if i > 0 {
			data = hashdag.AppendFloat(data, b.sides[from].at)
		}
		if do == nil {
			children[i], starts[i] = b.vertex(from, to, within)
		} else {
			jobs = append(jobs, func(w *hashdag.Writer) { children[i], starts[i] = b.on(w).vertex(from, to, within) })
		}
	}
	if do != nil {
		do(jobs...)
	}
	return starts, data, children
}

// on returns a builder of the same tree that has its own writer and scratch space.
func (b *builder) on(w *hashdag.Writer) *builder {
	return &builder{lists{w: w, items: b.items, form: b.form}, fcascade.NewBuilder(w, fcascade.Floats{}, blockSize), b.sides, b.places}
}

// vertex writes the vertex over sides[lo:hi], and returns it with the items that start in it.
// around lists the rectangles with a side in its parent.
func (b *builder) vertex(lo, hi int, around []mention) (*fcascade.Vertex[float64], []mention) {
	var within, spanning []mention
	for _, m := range around {
		if west, east := int(b.places[m.item][0]), int(b.places[m.item][1]); west < lo && east >= hi {
			spanning = append(spanning, m)
		} else if west < hi && east >= lo {
			within = append(within, m)
		}
	}
	var (
		list     []mention
		data     []byte
		children []*fcascade.Vertex[float64]
		form     byte
	)
	if hi-lo <= leafSides {
		list = b.leaf(lo, hi)
		form = ortho.HasX
	} else {
		var starts [fanOut][]mention
		starts, data, children = b.split(lo, hi, within, nil)
		list = merge(merge(starts[0], starts[1]), merge(starts[2], starts[3]))
	}
	if len(spanning) > 0 {
		children = append(children, b.cascade.Vertex(b.catalog(spanning, 0), nil))
	}
	v := b.cascade.Vertex(b.catalog(list, form), data, children...)
	if form == ortho.HasX {
		list = slices.DeleteFunc(list, func(m mention) bool { return m.east })
	}
	return v, list
}

func merge(a, b []mention) []mention {
	out := make([]mention, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if a[0].at < b[0].at || a[0].at == b[0].at && a[0].item < b[0].item {
			out = append(out, a[0])
			a = a[1:]
		} else {
			out = append(out, b[0])
			b = b[1:]
		}
	}
	out = append(out, a...)
	return append(out, b...)
}
