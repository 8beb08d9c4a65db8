package shortestbuild

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
)

// label makes hubs of the last vertices contracted: each gets an arc to every
// vertex that a best path climbs to from it (a hub label: Abraham, Delling,
// Goldberg and Werneck, 2011). Most of a search is at the top, and its proof
// then holds a few labels in place of that. Labels for all vertices would
// take ten times the room.
func (c *contraction) label(hubs int) {
	c.hubs = hubs
	for _, v := range slices.Backward(c.order[len(c.order)-hubs:]) {
		var label []arc
		made := map[[2]way]int{} // places in label, so that both directions can share an arc
		for _, direction := range [2]shortest.Directions{shortest.Forward, shortest.Backward} {
			for _, climb := range c.climbs(v, direction) {
				if i, ok := made[climb.ways]; ok {
					label[i].open |= direction
					continue
				}
				a := arc{Weight: climb.Weight, to: climb.to, way: climb.ways[0], open: direction}
				if climb.ways[1] != noWay {
					a.way = c.concat(climb.ways[0], climb.ways[1])
				}
				made[climb.ways] = len(label)
				label = append(label, a)
			}
		}
		c.arcs[v] = label
	}
}

const noWay way = -1

// A climb is an arc, alone or followed by one of the label at its far end.
type climb struct {
	shortest.Weight
	to   int32
	ways [2]way
}

// climbs returns the label of v for one direction. Those above it have theirs.
func (c *contraction) climbs(v int32, direction shortest.Directions) (all []climb) {
	c.round++
	try := func(next climb) {
		if m := &c.marks[next.to]; m.round != c.round || next.Less(m.Weight) {
			*m = mark{Weight: next.Weight, round: c.round}
			all = append(all, next)
		}
	}
	for _, a := range c.arcs[v] {
		if a.open&direction == 0 {
			continue
		}
		try(climb{a.Weight, a.to, [2]way{a.way, noWay}})
		for _, b := range c.arcs[a.to] {
			if b.open&direction != 0 {
				try(climb{a.Plus(b.Weight), b.to, [2]way{a.way, b.way}})
			}
		}
	}
	return slices.DeleteFunc(all, func(found climb) bool {
		superseded := found.Weight != c.marks[found.to].Weight
		return superseded || c.betterFromAbove(found, direction)
	})
}

// betterFromAbove reports whether it is better to climb higher and come down to the
// end of a climb. No best path then climbs to there.
func (c *contraction) betterFromAbove(found climb, direction shortest.Directions) bool {
	return slices.ContainsFunc(c.arcs[found.to], func(down arc) bool {
		above := c.marks[down.to]
		if down.open&direction.Reversed() == 0 || above.round != c.round {
			return false
		}
		return above.Plus(down.Weight).Less(found.Weight)
	})
}
