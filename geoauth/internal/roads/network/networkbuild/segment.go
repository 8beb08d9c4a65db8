package networkbuild

import (
	"bytes"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/topology"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A draft is a segment with its geometry, in memory.
type draft struct {
	network.Segment
	topology.Line
}

// newDraft returns the segment of a piece of a road's line, between two junctions.
// If a [Watcher] will be told of it, it notes which way the road is drawn.
func newDraft(part topology.Piece, from, to int, open direction, watched bool) draft {
	s := network.Segment{From: from, To: to, Forward: open.forward, Backward: open.backward, FromIsEnd: part.First, ToIsEnd: part.Last}
	s.DrawnForward = watched
	return draft{s, part.Line}
}

// junctionAt returns the junction at the first point if i is 0, and otherwise that at the last.
func (d *draft) junctionAt(i int) int {
	if i == 0 {
		return d.From
	}
	return d.To
}

// reverse turns the segment round, in slices of its own.
func (d *draft) reverse() {
	d.From, d.To = d.To, d.From
	d.Forward, d.Backward = d.Backward, d.Forward
	d.FromIsEnd, d.ToIsEnd = d.ToIsEnd, d.FromIsEnd
	d.DrawnForward, d.DrawnBackward = d.DrawnBackward, d.DrawnForward
	d.Line = topology.Line{Points: slices.Clone(d.Line.Points), Positions: slices.Clone(d.Positions)}
	slices.Reverse(d.Line.Points)
	slices.Reverse(d.Positions)
}

// isStoredWay reports whether the line's text is no greater than that of its reverse.
// No position's text begins another's, so the first two that differ decide.
func (d *draft) isStoredWay() bool {
	last := len(d.Positions) - 1
	for i := 0; i < last-i; i++ {
		if order := bytes.Compare(d.Positions[i], d.Positions[last-i]); order != 0 {
			return order < 0
		}
	}
	return true
}

// write turns the segment the way that it is stored, measures it and writes it.
func (d *draft) write(w *hashdag.Writer, road hashdag.Link) hashdag.Link {
	if !d.isStoredWay() {
		d.reverse()
	}
	var scratch [512]byte
	line := w.Add(format.KindLine, network.AppendLine(scratch[:0], d.Positions))
	d.Millimeters = millimeters(d.Line.Points)
	d.Tie = network.Tie(road, line)
	return w.Add(format.KindSegment, network.AppendSegment(scratch[:0], &d.Segment), road, line)
}

// millimeters returns the length of a line as a segment has it: the sum of its
// edges' lengths in order, rounded, and at least 1.
func millimeters(points []feature.Point) int {
	meters := 0.0
	last := exact.Unit(points[0])
	for _, p := range points[1:] {
		next := exact.Unit(p)
		meters += exact.Meters(exact.Chord2(last, next))
		last = next
	}
	return max(int(exact.Millimeters(meters)), 1)
}
