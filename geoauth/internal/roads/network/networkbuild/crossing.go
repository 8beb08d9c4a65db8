package networkbuild

import (
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Crossing is a junction with the roads that meet there. One without arcs has been removed.
type Crossing struct {
	Number int
	network.Junction
	Roads []Road // of each arc
}

// A Road is what a segment belongs to.
type Road struct {
	ID, Properties []byte
	Segment        hashdag.Link // the segment's node
	Outward        bool         // whether the road is drawn away from the junction along this arc
}

// A Watcher is told of each junction that is written or removed, in the order of their numbers.
// The crossing's slices last until it returns; the texts of its roads last longer.
type Watcher func(Crossing)

// tell shows a watcher all junctions of a new network.
func (b *builder) tell(watch Watcher) {
	var c Crossing
	for id, p := range b.Points {
		c = Crossing{id, network.Junction{Point: p, Arcs: b.appendArcs(c.Arcs[:0], id)}, c.Roads[:0]}
		for _, half := range b.adjacency.Halves(int32(id)) {
			extra := &b.extras[half.Edge()]
			f := &b.features[extra.feature]
			outward := extra.drawnForward != half.IsSecond()
			c.Roads = append(c.Roads, Road{f.ID, f.Properties, b.Edges[half.Edge()].Link, outward})
		}
		watch(c)
	}
}

// tell shows a watcher the junctions that an edit has saved.
func (e *editor) tell(watch Watcher) {
	for _, id := range slices.Sorted(maps.Keys(e.changed)) {
		c := Crossing{Number: id, Junction: *e.changed[id]}
		for _, a := range c.Arcs {
			s := e.segment(a.Segment, 0)
			outward := s.DrawnForward != a.Reversed
			c.Roads = append(c.Roads, Road{s.roadID, s.properties, s.link, outward})
		}
		watch(c)
	}
}
