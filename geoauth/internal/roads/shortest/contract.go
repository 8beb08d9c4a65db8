package shortest

import (
	"context"
	"slices"
)

// A way is an edge or a shortcut with a direction: twice its number, plus one
// if it is travelled backward. Edges are numbered first.
type way int32

// An arc is a way as one of its ends sees it. The way leads from that end.
type arc struct {
	Weight
	to   int32
	way  way
	hops int32 // edges in the way
	open Directions
}

// A Plan is a hierarchy that is yet to be written.
type Plan struct {
	arcs      [][]arc // of each vertex: to those contracted later, and to the core
	order     []int32 // the contracted vertices, first to last
	hubs      int     // how many of the last have labels for arcs
	hasty     bool    // more effort would leave a smaller core
	edges     int
	shortcuts [][2]way
}

// Core returns the number of vertices that were left uncontracted.
func (p *Plan) Core() int { return len(p.arcs) - len(p.order) }

// concat makes the shortcut of two ways.
func (p *Plan) concat(first, second way) way {
	p.shortcuts = append(p.shortcuts, [2]way{first, second})
	return way(2 * (p.edges + len(p.shortcuts) - 1))
}

// Effort bounds the work of [Contract], counted in arcs looked at, so that the
// outcome does not depend on the machine.
type Effort int64

// The efforts that suit a source that is publishing, and one that has time.
const (
	Quick    Effort = 250e6
	Thorough Effort = 20e9
)

// A vertex with more arcs than this stays in the core: contracting it could add
// the square of that number.
const maxArcs = 160

// maxHubs trades the size of the store against that of proofs.
const maxHubs = 2048

type contraction struct {
	Plan
	witness
	levels []int32
	needed []shortcut
}

// A shortcut would join the far ends of two arcs of a vertex.
type shortcut struct {
	from, to int
	open     Directions
}

// Contract removes the vertices of a graph one by one, least important first,
// and adds shortcuts that keep the best paths among the others (Geisberger,
// Sanders, Schultes and Delling, 2008). Those left when the effort is spent are
// the core. The only error is that of ctx.
func Contract(ctx context.Context, vertices int, edges []Edge, effort Effort) (*Plan, error) {
	c := newContraction(vertices, edges)
	queue := make(heap, 0, vertices) // by the priority that a vertex had when last looked at
	for v := range int32(vertices) {
		queue.push(item{Weight{Length: c.guess(v)}, v})
	}
	for steps := 0; len(queue) > 0 && c.work < effort; steps++ {
		if steps%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		v := queue.pop().index
		if len(c.arcs[v]) > maxArcs {
			continue
		}
		// Coarse priorities leave the order to the vertices' numbers, and so to the processor's cache.
		if priority := c.simulate(v) &^ (priorityUnit/2 - 1); len(queue) > 0 && priority > queue[0].Length+priorityUnit {
			queue.push(item{Weight{Length: priority}, v})
		} else {
			c.contract(v)
		}
	}
	if c.hasty = len(queue) > 0 && effort < Thorough; c.Core() == 0 {
		c.label(min(maxHubs, (vertices+15)/16))
	}
	plan := c.Plan
	return &plan, nil
}

func newContraction(vertices int, edges []Edge) *contraction {
	c := &contraction{Plan: Plan{arcs: make([][]arc, vertices), edges: len(edges)}, levels: make([]int32, vertices)}
	c.marks = make([]mark, vertices)
	degrees := make([]int32, vertices)
	for _, e := range edges {
		degrees[e.From]++
		degrees[e.To]++
	}
	room := make([]arc, 2*len(edges))
	for v, degree := range degrees {
		c.arcs[v], room = room[:0:degree], room[degree:]
	}
	for i, e := range edges {
		if e.From != e.To {
			c.join(e.From, arc{e.Weight, e.To, way(2 * i), 1, e.Open})
		}
	}
	return c
}

// join adds an arc at both its ends. Between two vertices only the best arc in
// each direction is kept.
func (c *contraction) join(from int32, a arc) {
	ends := [2]int32{from, a.to}
	seen := [2]arc{a, {a.Weight, from, a.way ^ 1, a.hops, a.open.Reversed()}}
	if len(c.arcs[ends[1]]) < len(c.arcs[ends[0]]) { // spares a star the square of its size
		ends[0], ends[1], seen[0], seen[1] = ends[1], ends[0], seen[1], seen[0]
	}
	parallel := false
	for i, end := range ends {
		added := seen[i]
		if i == 0 || parallel {
			c.work += Effort(len(c.arcs[end]))
			kept := c.arcs[end][:0]
			for _, old := range c.arcs[end] {
				if old.to == added.to {
					if parallel = true; added.Less(old.Weight) {
						old.open &^= added.open
					} else {
						added.open &^= old.open
					}
				}
				if old.open != 0 {
					kept = append(kept, old)
				}
			}
			c.arcs[end] = kept
		}
		if added.open != 0 {
			c.arcs[end] = append(c.arcs[end], added)
		}
	}
}

const priorityUnit = 1024

// guess is the priority of v without any search: low for few arcs.
func (c *contraction) guess(v int32) int64 {
	return int64(max(len(c.arcs[v])-1, 0)) * priorityUnit
}

// simulate finds the shortcuts that contracting v needs, and returns its
// priority: low if v is near the bottom and leaves the graph smaller.
func (c *contraction) simulate(v int32) int64 {
	arcs := c.arcs[v]
	c.needed = c.needed[:0]
	for i := range arcs {
		c.findNeeded(v, i)
	}
	removedHops, addedHops := int64(1), int64(0)
	for _, a := range arcs {
		removedHops += int64(a.hops)
	}
	for _, s := range c.needed {
		addedHops += int64(arcs[s.from].hops + arcs[s.to].hops)
	}
	return priorityUnit*int64(c.levels[v])/3 + 2*priorityUnit*int64(len(c.needed))/int64(max(len(arcs), 1)) + priorityUnit*addedHops/removedHops
}

// findNeeded appends the shortcuts between arc i of v and its later arcs.
func (c *contraction) findNeeded(v int32, i int) {
	arcs := c.arcs[v]
	var wanted [maxArcs]Directions
	both := Directions(0)
	for j := i + 1; j < len(arcs); j++ {
		if arcs[j].to != arcs[i].to {
			wanted[j] = arcs[i].open.Reversed() & arcs[j].open
			both |= wanted[j]
		}
	}
	for _, direction := range [2]Directions{Forward, Backward} {
		if both&direction != 0 {
			both &^= c.search(c.arcs, v, i, direction, wanted[:len(arcs)])
		}
	}
	for j := i + 1; j < len(arcs); j++ {
		if wanted[j] != 0 {
			c.needed = append(c.needed, shortcut{i, j, wanted[j]})
		}
	}
}

// contract removes v, which must be the last vertex simulated.
func (c *contraction) contract(v int32) {
	arcs := c.arcs[v]
	for _, a := range arcs {
		c.work += Effort(len(c.arcs[a.to]))
		c.arcs[a.to] = slices.DeleteFunc(c.arcs[a.to], func(back arc) bool { return back.to == v })
		c.levels[a.to] = max(c.levels[a.to], c.levels[v]+1)
	}
	for _, s := range c.needed {
		first, second := arcs[s.from], arcs[s.to]
		c.join(first.to, arc{first.Plus(second.Weight), second.to, c.concat(first.way^1, second.way), first.hops + second.hops, s.open})
	}
	c.order = append(c.order, v)
}
