package networkbuild

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// through returns a segment that has a point, and the point's index in it; or nil.
// Unless the point is a junction there is only one.
func (e *editor) through(at feature.Point) (found *segment, i int) {
	network.SearchSegments(e.r, e.index, feature.BoxOf(at), func(id uint64, ref hashdag.Ref) bool {
		p := e.segment(id, ref)
		i = slices.Index(p.Line.Points, at)
		if i >= 0 {
			found = p
		}
		return found == nil
	})
	return found, i
}

// segmentsOf follows a road's segments from the start of each of its lines.
func (e *editor) segmentsOf(r road) (segments []*segment) {
	var queue []int
	for _, line := range r.lines {
		if p, i := e.through(line.Points[0]); p != nil {
			queue = append(queue, p.junctionAt(i))
		}
	}
	seen := map[uint64]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, a := range e.arcs(queue[0]) {
			p := e.segment(a.Segment, 0)
			if !seen[p.id] && bytes.Equal(p.roadID, r.ID) {
				seen[p.id] = true
				segments = append(segments, p)
				queue = append(queue, a.Other)
			}
		}
	}
	if len(segments) == 0 {
		e.r.Fail(fmt.Errorf("%w: the network has no road %.80s", hashdag.ErrDamaged, r.ID))
	}
	return segments
}

// cut hands over each segment of a road, whose junctions are known.
func (e *editor) cut(r road, junctions map[feature.Point]int, each func(draft, owner)) {
	o := owner{r.ID, r.Properties, writeRoad(e.w, r.Feature)}
	open := e.kinds.reading.directionOf(r.Properties)
	isJunction := func(at feature.Point) bool {
		_, ok := junctions[at]
		return ok
	}
	for _, line := range r.lines {
		for part := range line.Cut(isJunction) {
			from := junctions[part.Points[0]]
			to := junctions[part.Points[len(part.Points)-1]]
			each(newDraft(part, from, to, open, e.watched), o)
		}
	}
}

// relabel replaces a road by one with the same lines.
func (e *editor) relabel(was, now road) {
	junctions := map[feature.Point]int{}
	for _, p := range e.segmentsOf(was) {
		junctions[p.Line.Points[0]] = p.From
		junctions[p.Line.Points[len(p.Line.Points)-1]] = p.To
		e.removeSegment(p)
	}
	e.cut(now, junctions, e.addSegment)
}

// addRoad makes the junctions that a road needs, and then inserts its segments.
func (e *editor) addRoad(r road) {
	// An end counts twice, so a point with one visit is one that the road just passes.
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
			p, i := e.through(at)
			switch {
			case p == nil && visits[at] == 1: // no junction
			case p == nil:
				junctions[at] = e.makeJunction(at)
			case i == 0 || i == len(p.Line.Points)-1:
				junctions[at] = p.junctionAt(i)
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
	e.addSegment(d, o)
}

// split makes a junction of point i of a segment, and returns it.
func (e *editor) split(p *segment, i int) int {
	middle := e.makeJunction(p.Line.Points[i])
	first := p.draft
	first.To = middle
	first.ToIsEnd = false
	first.Line = p.Slice(0, i)
	second := p.draft
	second.From = middle
	second.FromIsEnd = false
	second.Line = p.Slice(i, len(p.Positions)-1)
	e.removeSegment(p)
	add := e.addSegment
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
	var ends, unused []int
	for _, r := range roads {
		for _, p := range e.segmentsOf(r) {
			bridge := e.touch(touched, p)
			cutTree := e.removeSegment(p)
			if cutTree && !bridge {
				e.reconnect(p.From, p.To)
			}
			ends = append(ends, p.From, p.To)
		}
	}
	slices.Sort(ends)
	for _, junction := range slices.Compact(ends) {
		arcs := e.arcs(junction)
		if len(arcs) == 0 {
			unused = append(unused, junction)
		} else if len(arcs) == 2 && !e.lineEndsAt(arcs[0]) {
			e.join(touched, arcs[0], arcs[1])
			unused = append(unused, junction)
		}
	}
	e.recompute(touched)
	for _, junction := range unused {
		e.destroyJunction(junction)
	}
}

// lineEndsAt reports whether a road's line ends at the junction that has an arc.
func (e *editor) lineEndsAt(a network.Arc) bool {
	p := e.segment(a.Segment, 0)
	if a.Reversed {
		return p.ToIsEnd
	}
	return p.FromIsEnd
}

// join makes one segment of the only two at a junction that a line just passes.
func (e *editor) join(touched touchedBlocks, a, b network.Arc) {
	p, q := e.segment(a.Segment, 0), e.segment(b.Segment, 0)
	first, second := p.draft, q.draft
	if !a.Reversed {
		first.reverse()
	}
	if b.Reversed {
		second.reverse()
	}
	first.To = second.To
	first.ToIsEnd = second.ToIsEnd
	first.Line.Points = slices.Concat(first.Line.Points, second.Line.Points[1:])
	first.Positions = slices.Concat(first.Positions, second.Positions[1:])
	for _, part := range [2]*segment{p, q} {
		e.touch(touched, part)
		e.removeSegment(part)
	}
	e.addSegment(first, p.owner)
}
