package nearest

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Update writes the index that root becomes when deletes are removed and then
// inserts are added, and returns its root. An item is known by its point and its
// link's label; deleting one that is not there ends the walk with an error.
// It writes O(log n) nodes for each change, and root stays readable.
func Update(r *hashdag.Reader, w *hashdag.Writer, root hashdag.Ref, inserts, deletes []Item) hashdag.Link {
	if len(inserts)+len(deletes) == 0 {
		return r.Link(root)
	}
	p := boxes.Open(r, root)
	for _, it := range deletes {
		i, items := locate(r, p, it)
		slot, found := slices.BinarySearchFunc(items, it, compare)
		if !found {
			r.Fail(fmt.Errorf("nearest: cannot delete %v,%v: the index holds no such item", it.Point.X, it.Point.Y))
		}
		p = p.Replace(r, i, draft(r, slices.Delete(items, slot, slot+1)))
	}
	if p.Len() == 0 {
		return Build(w, inserts)
	}
	for _, it := range inserts {
		i, items := locate(r, p, it)
		slot, _ := slices.BinarySearchFunc(items, it, compare)
		p = p.Replace(r, i, draft(r, slices.Insert(items, slot, it)))
	}
	return p.Save(r, w)
}

func compare(a, b Item) int { return cmp.Or(cmp.Compare(a.cell(), b.cell()), compareInCell(&a, &b)) }

// locate returns the last bucket that begins at or before it, or the first, and
// a copy of its items. Reading O(log² n) nodes here spares every proof the cells.
func locate(r *hashdag.Reader, p path, it Item) (int, []Item) {
	if p.Len() == 0 {
		return 0, nil
	}
	i, leaf := p.Locate(r, func(_, right path) bool { return compare(itemsOf(r, right.At(r, 0))[0], it) <= 0 })
	return i, slices.Clone(itemsOf(r, leaf))
}

func itemsOf(r *hashdag.Reader, leaf path) []Item {
	if b, ok := leaf.Draft().(*bucket); ok {
		return b.items
	}
	n := r.Open(leaf.Ref(), kindBucket)
	f, items := hashdag.Fields(n.Payload), make([]Item, n.Len())
	for i := range items {
		items[i] = Item{readPoint(&f), r.Link(n.Child(i))}
	}
	return items
}

// draft returns the buckets, if any, that hold items.
func draft(r *hashdag.Reader, items []Item) path {
	if len(items) == 0 {
		return path{}
	}
	if half := len(items) / 2; len(items) > maxBucket {
		return draft(r, items[:half]).Concat(r, draft(r, items[half:]))
	}
	b := &bucket{items}
	return boxes.Drafted(b, b.box(), 1)
}
