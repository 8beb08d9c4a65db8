// Package ortho finds the points or rectangles that meet a box: orthogonal range
// search, point enclosure and orthogonal intersection (Corollary 14).
//
// The catalog graph is a tree of fan-out four over the x of every point, or of
// both sides of every rectangle. It is a range tree: a vertex lists the items
// that start in it. For rectangles it is a segment tree too: a vertex may have
// one more child, which lists those that span the vertex but not its parent.
// A leaf lists every item with a side in it. The data of an inner vertex is the
// least x of each child but the first, as float64 values.
//
// Each list is sorted by south side, and its catalog is keyed by y. One cascaded
// search for the box's south side leads to the right place in every list.
package ortho

import (
	"math"

	"github.com/geoauth/gisd/fcascade"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Mark is the place of an item in the results of one search, from which the
// same search can be taken up again. The zero Mark is the start.
type Mark struct {
	List  int // counts the lists that the search reads
	Place int // in that list's chain; 0 is its head
}

type position = fcascade.Position[float64]

// sides says which sides of the box pass through a vertex.
type sides struct{ west, east bool }

// children returns the first and last child that the box reaches, given the
// data of an inner vertex.
func (s sides) children(splits hashdag.Fields, box feature.Box) (first, last int) {
	for len(splits) > 0 {
		x := splits.Float()
		if s.west && x < box.W {
			first++
		}
		if !s.east || x <= box.E {
			last++
		}
	}
	return first, last
}

// Search yields the link of each item that meets the box, once, starting at a
// mark. It opens O(log n + k) nodes for k items, and returns false if yield does.
func Search(r *hashdag.Reader, root hashdag.Ref, box feature.Box, from Mark, yield func(hashdag.Ref, Mark) bool) bool {
	s := search{r: r, box: box, from: from, yield: yield, cascade: fcascade.AtLeast(r, fcascade.Floats{}, box.S)}
	return s.vertex(s.cascade.Start(root), sides{true, true})
}

// Heights gives visit the height of each item that [Search] would yield, until it returns false.
// It opens no links but those that lead to further chunks.
func Heights(r *hashdag.Reader, root hashdag.Ref, box feature.Box, visit func(height float64) bool) {
	s := search{r: r, box: box, heights: visit, cascade: fcascade.AtLeast(r, fcascade.Floats{}, box.S)}
	s.vertex(s.cascade.Start(root), sides{true, true})
}

type search struct {
	r       *hashdag.Reader
	cascade fcascade.Search[float64]
	box     feature.Box
	from    Mark
	lists   int
	yield   func(hashdag.Ref, Mark) bool
	heights func(float64) bool // in place of yield
}

// vertex searches a vertex that a side of the box passes through. An item is
// found on the way to the box's west side if it starts in that leaf or before,
// and otherwise where it starts.
func (s *search) vertex(p position, through sides) bool {
	splits := s.cascade.Data(&p)
	children := 0
	if len(splits) > 0 {
		children = len(splits)/floatBytes + 1
	}
	// A child after the ordinary ones lists the rectangles that span the vertex.
	if through.west && s.cascade.Degree(&p) > children && !s.child(&p, children) {
		return false
	}
	if children == 0 {
		return s.skips() || s.scan(p.Link, through.west)
	}
	first, last := through.children(splits, s.box)
	for i := first; i <= last; i++ {
		below := sides{through.west && i == first, through.east && i == last}
		if below.west || below.east {
			if !s.vertex(s.cascade.Down(&p, i), below) {
				return false
			}
		} else if !s.child(&p, i) {
			return false
		}
	}
	return true
}

// skips counts a list, and reports whether it comes before the mark.
func (s *search) skips() bool {
	s.lists++
	return s.lists < s.from.List
}

// child reads the list of child i.
func (s *search) child(p *position, i int) bool {
	return s.skips() || s.scan(s.cascade.Down(p, i).Link, false)
}

// scan reads a chain up to the box's north side. With earlier, it includes the
// items of a leaf that start before it.
func (s *search) scan(head hashdag.Ref, earlier bool) bool {
	if head == 0 {
		return true
	}
	var c chunk
	c.open(s.r, head)
	from := math.MaxInt
	if s.lists == s.from.List && s.from.Place > 0 {
		from = s.from.Place
		c.seek(from)
	}
	for more := true; more; more = c.advance() {
		for i := range c.size {
			box, early := c.read(s.box)
			if box.S > s.box.N {
				return true
			}
			wanted := box.Meets(s.box) && (earlier || !early) && c.place(i) <= from
			if wanted && !s.give(&c, i, box) {
				return false
			}
		}
	}
	return true
}

func (s *search) give(c *chunk, i int, box feature.Box) bool {
	if s.heights != nil {
		return s.heights(box.N - box.S)
	}
	return s.yield(c.link(i), Mark{s.lists, c.place(i)})
}

// read returns the next item's box, and whether it starts before its leaf.
// Outside leaves an item is known to meet the query in x, and is given its x.
func (c *chunk) read(query feature.Box) (box feature.Box, early bool) {
	box = query
	box.S = c.items.Float()
	box.N = box.S
	if c.form&HasSize != 0 {
		box.N = c.items.Float()
	}
	if c.form&HasX != 0 {
		box.W = c.items.Float()
		box.E = box.W
		if c.form&HasSize != 0 {
			box.E = c.items.Float()
			early = c.items.Byte() == 1
		}
	}
	return box, early
}

// Count returns the number of points in the box, from an index of points alone.
// It cascades both the south and the north side, and so opens O(log n) nodes.
func Count(r *hashdag.Reader, root hashdag.Ref, box feature.Box) int {
	c := counter{r, box, fcascade.AtLeast(r, fcascade.Floats{}, box.S), fcascade.Above(r, fcascade.Floats{}, box.N)}
	return c.vertex(c.south.Start(root), c.north.Start(root), sides{true, true})
}

type counter struct {
	r            *hashdag.Reader
	box          feature.Box
	south, north fcascade.Search[float64]
}

func (c *counter) vertex(south, north position, through sides) (count int) {
	if !through.west && !through.east {
		return c.remaining(south.Link, c.box.S) - c.remaining(north.Link, math.Nextafter(c.box.N, math.Inf(1)))
	}
	splits := c.south.Data(&south)
	if len(splits) == 0 {
		// The leaf is small, and each of its points must be compared in x.
		s := search{r: c.r, box: c.box, lists: 1}
		s.yield = func(hashdag.Ref, Mark) bool {
			count++
			return true
		}
		s.scan(south.Link, true)
		return count
	}
	first, last := through.children(splits, c.box)
	for i := first; i <= last; i++ {
		below := sides{through.west && i == first, through.east && i == last}
		count += c.vertex(c.south.Down(&south, i), c.north.Down(&north, i), below)
	}
	return count
}

// remaining returns the number of points in a list at y or above.
func (c *counter) remaining(head hashdag.Ref, y float64) int {
	if head == 0 {
		return 0
	}
	var at chunk
	at.open(c.r, head)
	for more := true; more; more = at.advance() {
		for i := range at.size {
			if box, _ := at.read(c.box); box.S >= y {
				return at.place(i)
			}
		}
	}
	return 0
}
