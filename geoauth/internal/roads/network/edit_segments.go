package network

import (
	"errors"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/topology"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A piece is a segment that an edit has in hand.
type piece struct {
	draft
	owner
	id   uint64
	link hashdag.Link
}

// An owner is the road of a piece.
type owner struct {
	roadID, properties []byte
	roadLink           hashdag.Link
}

// piece returns a segment by its id. ref is its node, or zero if that is not known.
func (e *editor) piece(id uint64, ref hashdag.Ref) *piece {
	if p := e.pieces[id]; p != nil {
		return p
	}
	if ref == 0 {
		ref = find(e.r, e.index, id)
	}
	s := OpenSegment(e.r, ref)
	lines, err := topology.Lines(e.r.Open(s.line, format.KindLine).Payload)
	e.check(err)
	roadID, properties := s.Road(e.r)
	e.pieces[id] = &piece{draft{s, lines[0]}, owner{roadID, properties, e.r.Link(s.road)}, id, e.r.Link(ref)}
	return e.pieces[id]
}

// place writes a segment and enters it everywhere but among the blocks.
func (e *editor) place(d draft, o owner) {
	p := &piece{draft: d, owner: o}
	p.link = p.write(e.w, o.roadLink)
	// Past its cell's own ids the steps grow, to get out of a crowd quickly.
	p.id = topology.Cell(p.Line.Points[0]) * cellIDs
	for tries := uint64(0); ; tries++ {
		i, entries, slot, taken := locate(nil, e.r, e.index, p.id)
		if !taken {
			e.setBucket(i, slices.Insert(entries, slot, entry{stretch{p.id, feature.BoxOf(p.Line.Points...)}, p.link}))
			break
		}
		p.id += 1 + tries/cellIDs
	}
	e.pieces[p.id] = p
	start, end := arcsOf(p.id, &p.Segment)
	from, to := e.change(p.From), e.change(p.To)
	from.Arcs = append(from.Arcs, start)
	to.Arcs = append(to.Arcs, end)
	e.tie(p)
}

// displace undoes place, and reports whether that cut a tree of the spanning forest.
func (e *editor) displace(p *piece) (cut bool) {
	i, entries, slot, _ := locate(nil, e.r, e.index, p.id)
	e.setBucket(i, slices.Delete(entries, slot, slot+1))
	delete(e.pieces, p.id)
	for _, j := range [2]*Junction{e.change(p.From), e.change(p.To)} {
		j.Arcs = slices.DeleteFunc(j.Arcs, func(a Arc) bool { return a.Segment == p.id })
	}
	if _, err := e.spanning.Vertex(segmentID(p.id)); err != nil {
		return false
	}
	dissolve(e.r, e.spanning, segmentID(p.id))
	return true
}

func (e *editor) setBucket(i int, entries []entry) {
	for i := range entries {
		if link := &entries[i].link; link.Label == (hashdag.Label{}) {
			*link = e.r.Link(link.Ref)
		}
	}
	var buckets indexPath
	for len(entries) > 0 {
		size := len(entries)
		if size > maxBucket {
			size /= 2
		}
		b := &bucket{entries[:size:size]}
		buckets, entries = buckets.Concat(e.r, stretches.Drafted(b, b.stretch(), 1)), entries[size:]
	}
	if e.index.Len() == 0 {
		e.index = buckets
	} else {
		e.index = e.index.Replace(e.r, i, buckets)
	}
}

func (e *editor) connected(u, v int) bool {
	connected, err := e.spanning.Connected(junctionID(u), junctionID(v))
	e.check(err)
	return connected
}

// tie links a segment into the spanning forest if it joins two trees.
func (e *editor) tie(p *piece) {
	if !e.connected(p.From, p.To) {
		e.table.learn(p.properties)
		star(e.r, e.spanning, e.table.vertex(edgeOf(p.id, p.link, &p.Segment), p.properties), junctionID(p.From), junctionID(p.To))
	}
}

// reconnect ties the segment, if there is one, that joins the trees of u and v.
// It searches the smaller, outwards from the cut, where roads mostly close a ring.
func (e *editor) reconnect(u, v int) {
	_, sizeU, errU := e.spanning.Root(junctionID(u))
	_, sizeV, errV := e.spanning.Root(junctionID(v))
	if e.check(errors.Join(errU, errV)); sizeV < sizeU {
		u = v
	}
	seen := map[int]bool{u: true}
	for queue := []int{u}; len(queue) > 0; queue = queue[1:] {
		for _, a := range e.arcs(queue[0]) {
			if seen[a.Other] {
				continue
			} else if !e.connected(u, a.Other) {
				e.tie(e.piece(a.Segment, 0))
				return
			}
			seen[a.Other], queue = true, append(queue, a.Other)
		}
	}
}
