package hashdag

import (
	"math/bits"
	"sync"
)

// A record is the set of nodes that a walk has opened.
type record struct {
	reader Reader
	nodeSet
	small     nodeSet // set aside while a large one is in use
	taken     int
	hints     []byte
	hintCount int
	hinting   bool // a hint is being worked out, from nodes that are not recorded
	emitted   int
}

// A nodeSet lists opened nodes, and finds them by open addressing. It is kept small enough for the
// processor's first cache: to decode a node again is cheaper than to keep it.
type nodeSet struct {
	opened []opened
	table  []uint32 // 1 + an index in opened, or 0 if the slot is free
}

type opened struct {
	ref    Ref
	taken  int // 1 + the number of the Take that first took it
	number int // 1 + its number in the proof
}

const (
	initialTable = 2048
	largeTable   = 1 << 17
)

// Large sets have a pool of their own. Small proofs would keep them alive for ever, and here they go once no large proof comes.
var (
	records   = sync.Pool{New: func() any { return &record{nodeSet: nodeSet{table: make([]uint32, initialTable)}} }}
	largeSets = sync.Pool{New: func() any { return new(nodeSet) }}
)

func (c *record) release() {
	if c.small.table != nil {
		largeSets.Put(new(c.nodeSet))
		c.nodeSet = c.small
	}
	clear(c.table[:initialTable])
	*c = record{nodeSet: nodeSet{c.opened[:0], c.table[:initialTable]}, hints: c.hints[:0]}
	records.Put(c)
}

// sound rehashes what the walk has read.
func (c *record) sound() bool {
	if c.hinting {
		return c.reader.space.sound()
	}
	return catch(func() {
		for _, o := range c.opened {
			var n Node
			c.reader.segment(o.ref).decode(o.ref, &n)
			c.reader.rehash(&n)
		}
	}) == nil
}

// slot returns the place in the table that holds ref, or would.
func (s *nodeSet) slot(ref Ref) *uint32 {
	mask := uint64(len(s.table) - 1)
	// Fibonacci hashing: multiply by 2⁶⁴ over the golden ratio, and keep the top bits.
	home := uint64(ref) * 0x9e3779b97f4a7c15 >> bits.LeadingZeros64(mask)
	for i := home; ; i = (i + 1) & mask {
		if at := &s.table[i]; *at == 0 || s.opened[*at-1].ref == ref {
			return at
		}
	}
}

// open records a node of a segment, and returns its entry, which lasts until the next call.
func (c *record) open(segment *Segment, n *Node) *opened {
	place := c.slot(n.self)
	if *place != 0 {
		return &c.opened[*place-1]
	}
	// Each child will be opened or its label copied. Most of a proof's time is
	// spent waiting for them, so they are all fetched at once.
	if len(n.children) > 0 {
		c.prefetchChildren(segment, n)
	}
	c.opened = append(c.opened, opened{ref: n.self})
	*place = uint32(len(c.opened))
	if 3*len(c.opened) > len(c.table) {
		c.grow()
	}
	return &c.opened[len(c.opened)-1]
}

func (c *record) prefetchChildren(own *Segment, n *Node) {
	if n.wide {
		for i := range n.Len() {
			// The low half of a Ref is its offset, and comes first.
			start := &c.reader.segment(n.Child(i)).data[0]
			prefetch(n.children[8*i:8*i+4], start, start)
		}
		return
	}
	other := own
	if n.other != 0 {
		other = c.reader.segment(refAt(n.other, 0))
	}
	prefetch(n.children, &own.data[0], &other.data[0])
}

func (c *record) grow() {
	size := 4 * len(c.table)
	if size > largeTable && c.small.table == nil {
		c.small = c.nodeSet
		c.nodeSet = *largeSets.Get().(*nodeSet)
		c.opened = append(c.opened[:0], c.small.opened...)
	}
	c.table = append(c.table[:0], make([]uint32, size)...)
	for i, o := range c.opened {
		*c.slot(o.ref) = uint32(i + 1)
	}
}

func (c *record) take(o *opened) {
	c.taken++
	if o.taken == 0 {
		o.taken = c.taken
	}
}

func (c *record) hint(hint []byte) {
	c.hints = AppendInt(c.hints, len(hint))
	c.hints = append(c.hints, hint...)
	c.hintCount++
	c.hinting = false
}
