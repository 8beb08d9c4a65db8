package networkbuild

import (
	"errors"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/topology"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A segment is one that an edit has read or made, with its texts.
type segment struct {
	draft
	owner
	id   uint64
	link hashdag.Link
}

func (p *segment) edge() Edge { return edgeOf(p.id, p.link, &p.Segment) }

// An owner is the road of a segment.
type owner struct {
	roadID, properties []byte
	roadLink           hashdag.Link
}

// segment returns a segment by its id. ref is its node, or zero if that is not known.
func (e *editor) segment(id uint64, ref hashdag.Ref) *segment {
	if p := e.segments[id]; p != nil {
		return p
	}
	if ref == 0 {
		ref = network.FindSegment(e.r, e.index, id)
	}
	s := network.OpenSegment(e.r, ref)
	lines, err := topology.Lines(e.r.Open(s.LineRef, format.KindLine).Payload)
	e.check(err)
	roadID, properties := s.Road(e.r)
	e.segments[id] = &segment{
		draft: draft{s, lines[0]},
		owner: owner{roadID, properties, e.r.Link(s.RoadRef)},
		id:    id,
		link:  e.r.Link(ref),
	}
	return e.segments[id]
}

// addSegment writes a segment and enters it everywhere but among the blocks.
func (e *editor) addSegment(d draft, o owner) {
	p := &segment{draft: d, owner: o}
	p.link = p.write(e.w, o.roadLink)
	// Past its cell's own ids the steps grow, to get out of a crowd quickly.
	p.id = topology.Cell(p.Line.Points[0]) * cellIDs
	for tries := uint64(0); ; tries++ {
		i, entries, slot, taken := network.LocateSegment(nil, e.r, e.index, p.id)
		if !taken {
			added := newEntry(p.id, feature.BoxOf(p.Line.Points...), p.link)
			e.setBucket(i, slices.Insert(entries, slot, added))
			break
		}
		p.id += 1 + tries/cellIDs
	}
	e.segments[p.id] = p
	start, end := arcsOf(new(p.edge()))
	from, to := e.change(p.From), e.change(p.To)
	from.Arcs = append(from.Arcs, start)
	to.Arcs = append(to.Arcs, end)
	e.addToSpanning(p)
}

// removeSegment undoes addSegment, and reports whether that cut a tree of the spanning forest.
func (e *editor) removeSegment(p *segment) (cut bool) {
	i, entries, slot, _ := network.LocateSegment(nil, e.r, e.index, p.id)
	e.setBucket(i, slices.Delete(entries, slot, slot+1))
	delete(e.segments, p.id)
	for _, j := range [2]*network.Junction{e.change(p.From), e.change(p.To)} {
		j.Arcs = slices.DeleteFunc(j.Arcs, func(a network.Arc) bool { return a.Segment == p.id })
	}
	if _, err := e.spanning.Vertex(network.SegmentID(p.id)); err != nil {
		return false
	}
	removeVertex(e.r, e.spanning, network.SegmentID(p.id))
	return true
}

// setBucket replaces bucket i by as many as its new entries need, which may be none.
func (e *editor) setBucket(i int, entries []network.Entry) {
	for i := range entries {
		if link := &entries[i].Link; link.Label == (hashdag.Label{}) {
			*link = e.r.Link(link.Ref)
		}
	}
	var buckets network.Index
	for len(entries) > 0 {
		size := len(entries)
		if size > network.MaxBucket {
			size /= 2
		}
		b := &bucket{entries[:size:size]}
		buckets = buckets.Concat(e.r, network.IndexScheme.Drafted(b, b.bounds(), 1))
		entries = entries[size:]
	}
	if e.index.Len() == 0 {
		e.index = buckets
	} else {
		e.index = e.index.Replace(e.r, i, buckets)
	}
}

func (e *editor) connected(u, v int) bool {
	connected, err := e.spanning.Connected(network.JunctionID(u), network.JunctionID(v))
	e.check(err)
	return connected
}

// addToSpanning links a segment into the spanning forest if it joins two trees.
func (e *editor) addToSpanning(p *segment) {
	if !e.connected(p.From, p.To) {
		e.kinds.assignBit(p.properties)
		vertex := e.kinds.vertex(p.edge(), p.properties)
		addVertex(e.r, e.spanning, vertex, network.JunctionID(p.From), network.JunctionID(p.To))
	}
}

// reconnect links in the segment, if there is one, that joins the trees of u and v.
// It searches the smaller, outwards from the cut, where roads mostly close a ring.
func (e *editor) reconnect(u, v int) {
	_, sizeU, errU := e.spanning.Root(network.JunctionID(u))
	_, sizeV, errV := e.spanning.Root(network.JunctionID(v))
	e.check(errors.Join(errU, errV))
	if sizeV < sizeU {
		u = v
	}
	seen := map[int]bool{u: true}
	for queue := []int{u}; len(queue) > 0; queue = queue[1:] {
		for _, a := range e.arcs(queue[0]) {
			if seen[a.Other] {
				continue
			}
			if !e.connected(u, a.Other) {
				e.addToSpanning(e.segment(a.Segment, 0))
				return
			}
			seen[a.Other] = true
			queue = append(queue, a.Other)
		}
	}
}
