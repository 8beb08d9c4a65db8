package ortho

import (
	"math/bits"
	"slices"

	"github.com/geoauth/gisd/fcascade"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A list is a chain of chunks, each of two nodes, so that a proof can show
// where the items are without the labels of what they link to:
//
//	kind 52, chunk:  uvarint 4·depth + form, then the items; its links
//	kind 53, links:  each item's link; the next chunk, if depth > 0; and the
//	                 chunk at jump(depth), if that is another
//
// depth counts the chunks that follow. An item is its south side; with hasSize
// its north; with hasX its west; and with both its east and a byte that is 1 if
// it starts in an earlier leaf. Coordinates are float64 values.

const (
	hasSize = 1 << iota
	hasX
)

const chunkItems = 12

// jump returns the depth that a chunk can skip to. These are Myers's skew-binary
// pointers, which reach any later chunk in O(log n) steps.
func jump(depth int) int {
	for rest := depth; rest > 0; {
		term := 1<<(bits.Len(uint(rest+1))-1) - 1
		if rest -= term; rest == 0 {
			return depth - term
		}
	}
	return 0
}

// lists writes lists and their catalogs.
type lists struct {
	w     *hashdag.Writer
	items []Item
	form  byte

	chunks, carried []hashdag.Link // by depth; carried goes on from a prefix of chunks
	tops            []float64
	entries         []fcascade.Entry[float64]
	payload         []byte
	links           []hashdag.Link
}

// catalog writes a list and returns its catalog, which lasts until the next call.
//
// The entry for y links to a chain with every item that reaches y or starts
// above it. The chain begins with copies of the items carried over from lower
// down, and runs into the list itself. A new one is made when it would otherwise
// hold more items that end below y than items that reach it, which keeps both
// the space and a search's waste linear (Chazelle's filtering search).
func (l *lists) catalog(list []mention, form byte) []fcascade.Entry[float64] {
	l.entries, l.tops = l.entries[:0], l.tops[:0]
	if len(list) == 0 {
		return nil
	}
	form |= l.form
	l.chunks = l.chain(l.chunks[:0], nil, list, form)
	for _, m := range list {
		if form&hasSize != 0 {
			m.at = l.items[m.item].Box.N
		}
		l.tops = append(l.tops, m.at)
	}
	slices.Sort(l.tops)
	head := l.chunks[len(l.chunks)-1]
	var carry []mention
	var joins, started, waste int // the chain runs into the list at list[joins]
	for i, y := range l.tops[:len(list)-1] {
		if waste++; l.tops[i+1] == y {
			continue
		}
		for started < len(list) && list[started].at <= y {
			started++
		}
		chunks := (len(list) - started + chunkItems - 1) / chunkItems
		next := max(0, len(list)-chunks*chunkItems)
		if alive := started - (i + 1); waste < alive || next == joins && waste < chunkItems {
			continue
		}
		l.entries = append(l.entries, fcascade.Entry[float64]{Key: y, Link: head})
		if form&hasSize != 0 {
			carry = slices.DeleteFunc(append(carry, list[joins:next]...), func(m mention) bool { return l.items[m.item].Box.N <= y })
		}
		joins, waste = next, 0
		if l.carried = l.chain(l.carried[:0], l.chunks[:chunks], carry, form); len(carry) > 0 {
			head = l.carried[len(l.carried)-1]
		} else {
			head = l.chunks[chunks-1]
		}
	}
	l.entries = append(l.entries, fcascade.Entry[float64]{Key: l.tops[len(list)-1], Link: head})
	return l.entries
}

// chain writes list in front of the chunks tail, and appends the new chunks to
// dst by depth. All are full but the first of the chain.
func (l *lists) chain(dst, tail []hashdag.Link, list []mention, form byte) []hashdag.Link {
	at := func(depth int) hashdag.Link {
		if depth < len(tail) {
			return tail[depth]
		}
		return dst[depth-len(tail)]
	}
	for depth := len(tail); len(list) > 0; depth++ {
		cut := max(0, len(list)-chunkItems)
		l.payload, l.links = hashdag.AppendInt(l.payload[:0], 4*depth+int(form)), l.links[:0]
		for _, m := range list[cut:] { // a loop of its own, in which the cache misses overlap
			l.links = append(l.links, l.items[m.item].Link)
		}
		for _, m := range list[cut:] {
			l.payload = l.appendItem(l.payload, m, form)
		}
		if depth > 0 {
			l.links = append(l.links, at(depth-1))
		}
		if far := jump(depth); far < depth-1 {
			l.links = append(l.links, at(far))
		}
		dst, list = append(dst, l.w.Add(format.KindChunk, l.payload, l.w.Add(format.KindLinks, nil, l.links...))), list[:cut]
	}
	return dst
}

func (l *lists) appendItem(dst []byte, m mention, form byte) []byte {
	dst = hashdag.AppendFloat(dst, m.at)
	box := &l.items[m.item].Box
	if form&hasSize != 0 {
		dst = hashdag.AppendFloat(dst, box.N)
	}
	if form&hasX != 0 {
		dst = hashdag.AppendFloat(dst, box.W)
	}
	if form == hasSize|hasX {
		if dst = append(hashdag.AppendFloat(dst, box.E), 0); m.east {
			dst[len(dst)-1] = 1
		}
	}
	return dst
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

var itemWidth = [4]int{8, 16, 16, 33}

func (c *chunk) open(r *hashdag.Reader, ref hashdag.Ref) {
	n := r.Open(ref, format.KindChunk)
	*c = chunk{r: r, items: n.Payload, linksRef: n.Child(0)}
	head := c.items.Int()
	c.depth, c.form, c.size = head/4, head%4, len(c.items)/itemWidth[head%4]
}

func (c *chunk) link(i int) hashdag.Ref {
	if c.links.Kind == 0 {
		c.links = c.r.Open(c.linksRef, format.KindLinks)
	}
	return c.links.Child(i)
}

// place numbers the items of a chain backwards, down to 1 for the last.
func (c *chunk) place(i int) int { return c.depth*chunkItems + c.size - i }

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
	for depth := (place - 1) / chunkItems; c.depth > depth; {
		if far := jump(c.depth); far >= depth && far < c.depth-1 {
			c.open(c.r, c.link(c.size+1))
		} else {
			c.advance()
		}
	}
}
