package nearestbuild

import (
	"fmt"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Update writes the index that root becomes when deletes are removed and then
// inserts are added, and returns its root. An item is known by its point and its
// link's label; deleting one that is not there ends the walk with an error.
// A new item joins the bucket of its nearest neighbour. Each change writes O(log n)
// nodes, and root stays readable.
func Update(r *hashdag.Reader, w *hashdag.Writer, root hashdag.Ref, inserts, deletes []Item) hashdag.Link {
	if len(inserts)+len(deletes) == 0 {
		return r.Link(root)
	}
	p := nearest.Boxes.Open(r, root)
	for _, it := range deletes {
		same := func(other Item) bool { return other.Point == it.Point && other.Link.Label == it.Link.Label }
		found := closest{r: r, from: exact.Unit(it.Point), wanted: same}
		found.search(p, 0)
		if found.items == nil {
			r.Fail(fmt.Errorf("nearest: cannot delete %v,%v: the index holds no such item", it.Point.X, it.Point.Y))
		}
		p = p.Replace(r, found.bucket, draft(r, slices.Concat(found.items[:found.slot], found.items[found.slot+1:])))
	}
	if p.Len() == 0 {
		return Divide(w, inserts)
	}
	for _, it := range inserts {
		found := closest{r: r, from: exact.Unit(it.Point), chord2: math.Inf(1), wanted: func(Item) bool { return true }}
		found.search(p, 0)
		p = p.Replace(r, found.bucket, draft(r, slices.Concat(found.items, []Item{it})))
	}
	return p.Save(r, w)
}

// A closest is a search, saved or not, for the nearest wanted item within chord2.
type closest struct {
	r      *hashdag.Reader
	from   [3]float64
	wanted func(Item) bool
	chord2 float64

	items        []Item // of the bucket found
	bucket, slot int
}

func (c *closest) better(chord2 float64) bool {
	return chord2 < c.chord2 || chord2 == c.chord2 && c.items == nil
}

func (c *closest) search(p nearest.Path, first int) {
	switch {
	case p.Len() == 0 || !c.better(p.Property().Bound(c.from)):
	case p.Len() == 1:
		items := itemsOf(c.r, p)
		for slot, it := range items {
			if chord2 := exact.Chord2(c.from, exact.Unit(it.Point)); c.better(chord2) && c.wanted(it) {
				c.chord2 = chord2
				c.items = items
				c.bucket, c.slot = first, slot
			}
		}
	default:
		left, right := p.Halves(c.r)
		if right.Property().Bound(c.from) < left.Property().Bound(c.from) {
			c.search(right, first+left.Len())
			c.search(left, first)
		} else {
			c.search(left, first)
			c.search(right, first+left.Len())
		}
	}
}

func itemsOf(r *hashdag.Reader, leaf nearest.Path) []Item {
	if b, ok := leaf.Draft().(*bucket); ok {
		return b.items
	}
	n := r.Open(leaf.Ref(), format.KindPointBucket)
	f := hashdag.Fields(n.Payload)
	items := make([]Item, n.Len())
	for i := range items {
		items[i] = Item{nearest.ReadPoint(&f), r.Link(n.Child(i))}
	}
	return items
}

// draft returns the buckets, if any, that hold items.
func draft(r *hashdag.Reader, items []Item) nearest.Path {
	if len(items) == 0 {
		return nearest.Path{}
	}
	if half := len(items) / 2; len(items) > maxBucket {
		points := make([]placed, len(items))
		ordered := make([]Item, len(items))
		for i := range items {
			points[i] = placed{exact.Unit(items[i].Point), i}
		}
		halve(points)
		for i, p := range points {
			ordered[i] = items[p.item]
		}
		return draft(r, ordered[:half]).Concat(r, draft(r, ordered[half:]))
	}
	b := &bucket{items}
	return nearest.Boxes.Drafted(b, b.bounds(), 1)
}
