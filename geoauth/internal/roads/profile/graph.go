package profile

import "github.com/geoauth/gisd/geoauth/internal/roads/shortest"

// Without a hierarchy, a vertex's id has its state above its junction's number, which is below 2²⁶.
const stateShift = 26

// PlainVertex returns a junction in a state, for a search without a hierarchy.
func PlainVertex(junction int, state State) shortest.Vertex {
	return shortest.Vertex{ID: int(state)<<stateShift | junction, Tier: shortest.Core}
}

// PlainArcs is the profile without a hierarchy as a [shortest.Graph].
func (p *Profile) PlainArcs(dst []shortest.Arc, v shortest.Vertex) []shortest.Arc {
	p.eachStep(v, func(a *Arc, far State, direction shortest.Directions) {
		dst = append(dst, shortest.Arc{To: PlainVertex(a.Other, far), Open: direction, Weight: a.Weight()})
	})
	return dst
}

// PlainArc returns the arc that a hop among [Profile.PlainArcs] runs along.
func (p *Profile) PlainArc(hop shortest.Hop) *Arc {
	var arcs []*Arc
	p.eachStep(hop.Owner, func(a *Arc, _ State, _ shortest.Directions) { arcs = append(arcs, a) })
	return arcs[hop.Index]
}

// eachStep yields the ways out of a vertex and into it. The states at their far ends depend
// on the junctions there, so it opens those too. An edit then changes no junction but its own.
func (p *Profile) eachStep(v shortest.Vertex, yield func(a *Arc, far State, direction shortest.Directions)) {
	here := p.Junction(v.ID & (1<<stateShift - 1))
	state := State(v.ID >> stateShift)
	for i := range here {
		a := &here[i]
		there := p.Junction(a.Other)
		back := there.Find(a.Segment, !a.Reversed)
		if a.Open&shortest.Forward != 0 && here.Allows(state, i) {
			yield(a, there.After(back), shortest.Forward)
		}
		if a.Open&shortest.Backward != 0 && here.After(i) == state {
			for _, far := range there.Before(back) {
				yield(a, far, shortest.Backward)
			}
		}
	}
}
