package orthobuild

import (
	"slices"

	"github.com/geoauth/gisd/fcascade"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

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
		if form&ortho.HasSize != 0 {
			m.at = l.items[m.item].Box.N
		}
		l.tops = append(l.tops, m.at)
	}
	slices.Sort(l.tops)
	head := l.chunks[len(l.chunks)-1]
	var carry []mention
	var joins, started, waste int // the chain runs into the list at list[joins]
	for i, y := range l.tops[:len(list)-1] {
		waste++
		if l.tops[i+1] == y {
			continue
		}
		for started < len(list) && list[started].at <= y {
			started++
		}
		chunks := (len(list) - started + ortho.ChunkItems - 1) / ortho.ChunkItems
		next := max(0, len(list)-chunks*ortho.ChunkItems)
		if alive := started - (i + 1); waste < alive || next == joins && waste < ortho.ChunkItems {
			continue
		}
		l.entries = append(l.entries, fcascade.Entry[float64]{Key: y, Link: head})
		if form&ortho.HasSize != 0 {
			carry = append(carry, list[joins:next]...)
			carry = slices.DeleteFunc(carry, func(m mention) bool { return l.items[m.item].Box.N <= y })
		}
		joins = next
		waste = 0
		l.carried = l.chain(l.carried[:0], l.chunks[:chunks], carry, form)
		if len(carry) > 0 {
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
		cut := max(0, len(list)-ortho.ChunkItems)
		l.payload = hashdag.AppendInt(l.payload[:0], ortho.Forms*depth+int(form))
		l.links = l.links[:0]
		for _, m := range list[cut:] { // a loop of its own, in which the cache misses overlap
			l.links = append(l.links, l.items[m.item].Link)
		}
		for _, m := range list[cut:] {
			l.payload = l.appendItem(l.payload, m, form)
		}
		if depth > 0 {
			l.links = append(l.links, at(depth-1))
		}
		if far := ortho.Jump(depth); far < depth-1 {
			l.links = append(l.links, at(far))
		}
		links := l.w.Add(format.KindLinks, nil, l.links...)
		dst = append(dst, l.w.Add(format.KindChunk, l.payload, links))
		list = list[:cut]
	}
	return dst
}

func (l *lists) appendItem(dst []byte, m mention, form byte) []byte {
	dst = hashdag.AppendFloat(dst, m.at)
	box := &l.items[m.item].Box
	if form&ortho.HasSize != 0 {
		dst = hashdag.AppendFloat(dst, box.N)
	}
	if form&ortho.HasX != 0 {
		dst = hashdag.AppendFloat(dst, box.W)
	}
	if form == ortho.HasSize|ortho.HasX {
		var early byte
		if m.east {
			early = 1
		}
		dst = hashdag.AppendFloat(dst, box.E)
		dst = append(dst, early)
	}
	return dst
}
