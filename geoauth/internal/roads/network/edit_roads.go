package network

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/topology"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// through returns a segment that has a point, and the point's index in it; or nil.
// Unless the point is a junction there is only one.
func (e *editor) through(at feature.Point) (found *piece, i int) {
	search(e.r, e.index, feature.BoxOf(at), func(id uint64, ref hashdag.Ref) bool {
		p := e.piece(id, ref)
		if i = slices.Index(p.Line.Points, at); i >= 0 {
			found = p
		}
		return found == nil
	})
	return found, i
}

// segmentsOf follows a road's segments from the start of each of its lines.
func (e *editor) segmentsOf(r road) (pieces []*piece) {
	var queue []int
	for _, line := range r.lines {
		if p, i := e.through(line.Points[0]); p != nil {
			queue = append(queue, [2]int{p.From, p.To}[min(i, 1)])
		}
	}
	for seen := map[uint64]bool{}; len(queue) > 0; queue = queue[1:] {
		for _, a := range e.arcs(queue[0]) {
			if p := e.piece(a.Segment, 0); !seen[p.id] && bytes.Equal(p.roadID, r.ID) {
				seen[p.id], pieces, queue = true, append(pieces, p), append(queue, a.Other)
			}
		}
	}
	if len(pieces) == 0 {
		e.r.Fail(fmt.Errorf("%w: the network has no road %.80s", hashdag.ErrDamaged, r.ID))
	}
	return pieces
}

// cut hands over each segment of a road, whose junctions are known.
func (e *editor) cut(r road, junctions map[feature.Point]int, each func(draft, owner)) {
	o := owner{r.ID, r.Properties, writeRoad(e.w, r.Feature)}
	forward, backward := directions(r.Properties)
	isJunction := func(at feature.Point) bool {
		_, ok := junctions[at]
		return ok
	}
	for _, line := range r.lines {
		for part := range line.Cut(isJunction) {
			from, to := junctions[part.Points[0]], junctions[part.Points[len(part.Points)-1]]
			each(draft{Segment{From: from, To: to, Forward: forward, Backward: backward, ends: [2]bool{part.First, part.Last}}, part.Line}, o)
		}
	}
}

// relabel replaces a road by one with the same lines.
func (e *editor) relabel(was, now road) {
	junctions := map[feature.Point]int{}
	for _, p := range e.segmentsOf(was) {
		junctions[p.Line.Points[0]], junctions[p.Line.Points[len(p.Line.Points)-1]] = p.From, p.To
		e.displace(p)
	}
	e.cut(now, junctions, e.place)
}

func (e *editor) addRoad(r road) {
	visits := map[feature.Point]int{}
	for _, line := range r.lines {
		for _, at := range line.Points {
			visits[at]++
		}
		visits[line.Points[0]]++
		visits[line.Points[len(line.Points)-1]]++
	}
	junctions := map[feature.Point]int{}
	for _, line := range r.lines {
		for _, at := range line.Points {
			if _, known := junctions[at]; known {
				continue
			}
			switch p, i := e.through(at); {
			case p == nil && visits[at] == 1:
			case p == nil:
				junctions[at] = e.makeJunction(at)
			case i == 0 || i == len(p.Line.Points)-1:
				junctions[at] = [2]int{p.From, p.To}[min(i, 1)]
			default:
				junctions[at] = e.split(p, i)
			}
		}
	}
	e.cut(r, junctions, e.insert)
}

// insert is the paper's insertEdge.
func (e *editor) insert(d draft, o owner) {
	if d.From != d.To {
		e.insertAmongBlocks(d.From, d.To)
	}
	e.place(d, o)
}

// split makes a junction of point i of a segment, and returns it.
func (e *editor) split(p *piece, i int) int {
	middle := e.makeJunction(p.Line.Points[i])
	first, second := p.draft, p.draft
	first.To, first.ends[1], first.Line = middle, false, p.Slice(0, i)
	second.From, second.ends[0], second.Line = middle, false, p.Slice(i, len(p.Positions)-1)
	e.displace(p)
	add := e.place
	if !e.subdivide(p.From, p.To, middle) {
		add = e.insert
	}
	add(first, p.owner)
	add(second, p.owner)
	return middle
}

// removeRoads is the paper's destroyEdge for each of their segments. It then joins
// what they divided, and recomputes once the blocks that all this has touched.
func (e *editor) removeRoads(roads []road) {
	touched := touchedBlocks{}
	var ends, gone []int
	for _, r := range roads {
		for _, p := range e.segmentsOf(r) {
			if bridge := e.touch(touched, p); e.displace(p) && !bridge {
				e.reconnect(p.From, p.To)
			}
			ends = append(ends, p.From, p.To)
		}
	}
	slices.Sort(ends)
	for _, junction := range slices.Compact(ends) {
		if arcs := e.arcs(junction); len(arcs) == 0 || len(arcs) == 2 && e.join(touched, arcs[0], arcs[1]) {
			gone = append(gone, junction)
		}
	}
	e.recompute(touched)
	for _, junction := range gone {
		e.destroyJunction(junction)
	}
}

// join makes one segment of the only two at a junction, unless a line ends there.
func (e *editor) join(touched touchedBlocks, a, b Arc) bool {
	p, q := e.piece(a.Segment, 0), e.piece(b.Segment, 0)
	if p.ends[flags(a.Reversed)] {
		return false
	}
	first, second := p.draft, q.draft
	if !a.Reversed {
		first.reverse()
	}
	if b.Reversed {
		second.reverse()
	}
	first.To, first.ends[1] = second.To, second.ends[1]
	first.Line = topology.Line{Points: slices.Concat(first.Line.Points, second.Line.Points[1:]), Positions: slices.Concat(first.Positions, second.Positions[1:])}
	for _, part := range [2]*piece{p, q} {
		e.touch(touched, part)
		e.displace(part)
	}
	e.place(first, p.owner)
	return true
}
