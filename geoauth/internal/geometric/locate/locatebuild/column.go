package locatebuild

// A slot is a place in the sweep line: an edge, and the gap above it. Edges
// pass through slots, while the order of two slots never changes, so the gap of
// a slot over its whole life is a region of a monotone subdivision.
type slot struct {
	edge         int32
	below, above int32 // neighbours; above is 0 at the top
	removed      bool

	parent, size int32 // in the treap
	child        [2]int32

	cover      set
	rims       span    // that touch the gap at coverSince
	edgeSince  float64 // where its edge or the slot below last changed
	coverSince float64
}

type span struct{ first, end int32 }

// A column is the sweep line: a list of slots from the bottom up, with a treap
// over it. Slot 0 is the gap below all edges, and is not in the treap.
type column struct {
	slots []slot
	root  int32
}

// priority is a fixed scrambling, which makes builds repeatable.
func priority(s int32) uint32 {
	h := uint32(s) * 0x9e3779b1
	h = (h ^ h>>15) * 0x85ebca6b
	return h ^ h>>13
}

// find returns the highest slot whose edge is under something, or 0.
func (c *column) find(under func(edge int32) bool) (found int32) {
	for s := c.root; s != 0; {
		if under(c.slots[s].edge) {
			found = s
			s = c.slots[s].child[1]
		} else {
			s = c.slots[s].child[0]
		}
	}
	return found
}

// height returns the number of slots with an edge below s.
func (c *column) height(s int32) int32 {
	h := c.slots[c.slots[s].child[0]].size
	for p := c.slots[s].parent; p != 0; s, p = p, c.slots[p].parent {
		if c.slots[p].child[1] == s {
			h += c.slots[p].size - c.slots[s].size
		}
	}
	return h
}

// insert puts a new slot directly above another.
func (c *column) insert(below int32, fresh slot) int32 {
	s := int32(len(c.slots))
	above := c.slots[below].above
	fresh.below, fresh.above = below, above
	fresh.size = 1
	c.slots = append(c.slots, fresh)
	c.slots[below].above, c.slots[above].below = s, s
	if below != 0 && c.slots[below].child[1] == 0 {
		c.attach(below, 1, s)
	} else {
		c.attach(above, 0, s)
	}
	c.grow(c.slots[s].parent, 1)
	for p := c.slots[s].parent; p != 0 && priority(s) > priority(p); p = c.slots[s].parent {
		c.raise(s)
	}
	return s
}

func (c *column) remove(s int32) {
	leaving := &c.slots[s]
	for leaving.child[0] != 0 && leaving.child[1] != 0 {
		if priority(leaving.child[0]) > priority(leaving.child[1]) {
			c.raise(leaving.child[0])
		} else {
			c.raise(leaving.child[1])
		}
	}
	// At most one child is left, and a missing one is 0, so their sum is that child.
	c.attach(leaving.parent, c.sideOf(s), leaving.child[0]+leaving.child[1])
	c.grow(leaving.parent, -1)
	c.slots[leaving.below].above, c.slots[leaving.above].below = leaving.above, leaving.below
	leaving.removed = true
}

func (c *column) grow(s, by int32) {
	for ; s != 0; s = c.slots[s].parent {
		c.slots[s].size += by
	}
}

func (c *column) sideOf(s int32) int {
	if c.slots[c.slots[s].parent].child[1] == s {
		return 1
	}
	return 0
}

func (c *column) attach(parent int32, side int, s int32) {
	if parent == 0 {
		c.root = s
	} else {
		c.slots[parent].child[side] = s
	}
	if s != 0 {
		c.slots[s].parent = parent
	}
}

// raise rotates s above its parent.
func (c *column) raise(s int32) {
	p, side := c.slots[s].parent, c.sideOf(s)
	c.attach(c.slots[p].parent, c.sideOf(p), s)
	c.attach(p, side, c.slots[s].child[1-side])
	c.attach(s, 1-side, p)
	c.slots[s].size = c.slots[p].size
	c.slots[p].size = 1 + c.slots[c.slots[p].child[0]].size + c.slots[c.slots[p].child[1]].size
}
