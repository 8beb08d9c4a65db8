package hashdag

import (
	"math/bits"
	"sync"
)

const proofVersion = 1

// The steps of a proof.
const (
	stepPruned = iota
	stepAgain
	stepNode
)

// Prove runs walk from root and appends the proof of it to dst.
func (s *Space) Prove(dst []byte, root Ref, walk func(r *Reader, root Ref)) ([]byte, error) {
	c := records.Get().(*record)
	defer c.release()
	c.reader = Reader{space: s, record: c}
	err := catch(func() {
		walk(&c.reader, root)
		c.proof = dst
		c.proof = append(c.proof, proofVersion)
		c.proof = AppendInt(c.proof, c.hintCount)
		c.proof = append(c.proof, c.hints...)
		c.emit(root)
	})
	if err != nil {
		return dst, judge(err, c.sound)
	}
	return c.proof, nil
}

// A record is the set of nodes that a walk has opened.
type record struct {
	reader Reader
	nodeSet
	small     nodeSet // set aside while a large one is in use
	taken     int
	hints     []byte
	hintCount int
	hinting   bool // a hint is being worked out, from nodes that are not recorded
	proof     []byte
	emitted   int
}

// A nodeSet lists opened nodes, and finds them by open addressing.
type nodeSet struct {
	opened []opened
	table  []slot
}

// A slot repeats its node's position, so that a probe waits for one cache line and not for two.
type slot struct {
	segment, offset uint32
	at              int32 // 1 + an index in opened, or 0 if the slot is free
}

type opened struct {
	node   Node
	taken  int // 1 + the number of the Take that first took it
	number int // 1 + its number in the proof
}

const (
	initialTable = 512
	largeTable   = 1 << 16
)

// Large sets have a pool of their own. Small proofs would keep them alive for ever, and here they go once no large proof comes.
var (
	records   = sync.Pool{New: func() any { return &record{nodeSet: nodeSet{table: make([]slot, initialTable)}} }}
	largeSets = sync.Pool{New: func() any { return new(nodeSet) }}
)

func (c *record) release() {
	clear(c.opened)
	if c.small.table != nil {
		largeSets.Put(new(c.nodeSet))
		c.nodeSet = c.small
		clear(c.opened)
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
		for i := range c.opened {
			c.reader.rehash(&c.opened[i].node)
		}
	}) == nil
}

// slot returns the place in the table that holds ref, or would.
func (c *record) slot(ref Ref) *slot {
	mask := uint64(len(c.table) - 1)
	// Fibonacci hashing: multiply by 2⁶⁴ over the golden ratio, and keep the top bits.
	home := uint64(ref) * 0x9e3779b97f4a7c15 >> bits.LeadingZeros64(mask)
	for i := home; ; i = (i + 1) & mask {
		if s := &c.table[i]; s.at == 0 || refAt(s.segment, s.offset) == ref {
			return s
		}
	}
}

func (c *record) open(n *Node) {
	place := c.slot(n.self)
	if place.at != 0 {
		return
	}
	c.opened = append(c.opened, opened{node: *n})
	*place = slot{n.self.Segment(), n.self.offset(), int32(len(c.opened))}
	// Each child will be opened or its label copied. Most of a proof's time is
	// spent waiting for them, so they are all fetched at once.
	for i := range n.Len() {
		child := n.Child(i)
		prefetch(&c.reader.segment(child).data[child.offset()])
	}
	if 3*len(c.opened) > len(c.table) {
		c.grow()
	}
}

func (c *record) grow() {
	size := 4 * len(c.table)
	if size > largeTable && c.small.table == nil {
		c.small = c.nodeSet
		c.nodeSet = *largeSets.Get().(*nodeSet)
		c.opened = append(c.opened[:0], c.small.opened...)
	}
	c.table = append(c.table[:0], make([]slot, size)...)
	for i := range c.opened {
		ref := c.opened[i].node.self
		*c.slot(ref) = slot{ref.Segment(), ref.offset(), int32(i + 1)}
	}
}

func (c *record) take(ref Ref) {
	c.taken++
	if o := &c.opened[c.slot(ref).at-1]; o.taken == 0 {
		o.taken = c.taken
	}
}

func (c *record) hint(hint []byte) {
	c.hints = AppendInt(c.hints, len(hint))
	c.hints = append(c.hints, hint...)
	c.hintCount++
	c.hinting = false
}

// emit writes the steps for a node, children first: its label if the walk did not open it, its
// number if it is already in the proof, and otherwise the node itself.
func (c *record) emit(ref Ref) {
	at := c.slot(ref).at
	if at == 0 {
		c.proof = append(c.proof, stepPruned)
		c.proof = append(c.proof, c.reader.label(ref)[:]...)
		c.emitted++
		return
	}
	o := &c.opened[at-1]
	if o.number != 0 {
		c.proof = append(c.proof, stepAgain)
		c.proof = AppendInt(c.proof, o.number-1)
		return
	}
	n := &o.node
	for i := range n.Len() {
		c.emit(n.Child(i))
	}
	step := stepNode + 2*n.Len()
	if o.taken != 0 {
		// The answer carries the payload. An odd step says so, and an index stands in its place.
		c.proof = AppendInt(c.proof, step+1)
		c.proof = append(c.proof, byte(n.Kind))
		c.proof = AppendInt(c.proof, o.taken-1)
	} else {
		c.proof = AppendInt(c.proof, step)
		c.proof = appendPreimage(c.proof, n.Kind, n.Payload)
	}
	c.emitted++
	o.number = c.emitted
}
