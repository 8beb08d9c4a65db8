package ortho

import (
	"math/bits"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A list is a chain of chunks, each of two nodes, so that a proof can show
// where the items are without the labels of what they link to:
//
//	kind 52, chunk:  uvarint 4·depth + form, then the items; its links
//	kind 53, links:  each item's link; the next chunk, if depth > 0; and the
//	                 chunk at Jump(depth), if that is another
//
// depth counts the chunks that follow. An item is its south side; with HasSize
// its north; with HasX its west; and with both its east and a byte that is 1 if
// it starts in an earlier leaf. Coordinates are float64 values.

// The form of a chunk says which coordinates its items have.
const (
	HasSize = 1 << iota // they are rectangles
	HasX                // they are in a leaf

	// Forms is the factor of the depth in a chunk's first number.
	Forms = 4
)

// ChunkItems is the number of items in every chunk of a chain but the first.
const ChunkItems = 12

// Jump returns the depth that a chunk can skip to. These are Myers's skew-binary
// pointers, which reach any later chunk in O(log n) steps. The depth is written
// greedily as a sum of terms 2^k - 1, and the last is dropped: 11 = 7 + 3 + 1 skips to 10,
// and 10 = 7 + 3 to 7.
func Jump(depth int) int {
	for rest := depth; rest > 0; {
		term := 1<<(bits.Len(uint(rest+1))-1) - 1
		rest -= term
		if rest == 0 {
			return depth - term
		}
	}
	return 0
}

// A chunk is an opened chunk, with the items not yet read.
type chunk struct {
	r           *hashdag.Reader
	depth, size int
	form        int
	items       hashdag.Fields
	linksRef    hashdag.Ref
	links       hashdag.Node
}

const floatBytes = 8

// itemWidth is the bytes of an item, by form.
var itemWidth = [Forms]int{
	0:              floatBytes,
	HasSize:        2 * floatBytes,
	HasX:           2 * floatBytes,
	HasSize | HasX: 4*floatBytes + 1,
}

func (c *chunk) open(r *hashdag.Reader, ref hashdag.Ref) {
	n := r.Open(ref, format.KindChunk)
	*c = chunk{r: r, items: n.Payload, linksRef: n.Child(0)}
	head := c.items.Int()
	c.depth, c.form = head/Forms, head%Forms
	c.size = len(c.items) / itemWidth[c.form]
}

func (c *chunk) link(i int) hashdag.Ref {
	if c.links.Kind == 0 {
		c.links = c.r.Open(c.linksRef, format.KindLinks)
	}
	return c.links.Child(i)
}

// place numbers the items of a chain backwards, down to 1 for the last.
func (c *chunk) place(i int) int { return c.depth*ChunkItems + c.size - i }

// advance moves to the next chunk, if there is one.
func (c *chunk) advance() bool {
	if c.depth == 0 {
		return false
	}
	c.open(c.r, c.link(c.size))
	return true
}

// seek moves forward to the chunk that holds a place.
func (c *chunk) seek(place int) {
	for depth := (place - 1) / ChunkItems; c.depth > depth; {
		if far := Jump(c.depth); far >= depth && far < c.depth-1 {
			c.open(c.r, c.link(c.size+1))
		} else {
			c.advance()
		}
	}
}
