// Package shortestbuild contracts a graph, and writes the hierarchy that package
// shortest searches. Only a source runs it.
package shortestbuild

import (
	"context"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
)

// An Edge joins two vertices, which are numbered from 0. Loops, parallel edges
// and a length of zero are allowed, but Tie must be positive.
type Edge struct {
	From, To int32
	Open     shortest.Directions
	shortest.Weight
}

// A way is an edge or a shortcut with a direction: twice its number, plus one
// if it is travelled backward. Edges are numbered first.
type way int32

func forwardWay(number int) way { return way(2 * number) }

func (w way) number() int      { return int(w / 2) }
func (w way) isBackward() bool { return w&1 != 0 }
func (w way) reversed() way    { return w ^ 1 }

// An arc is a way as one of its ends sees it. The way leads from that end.
type arc struct {
	shortest.Weight
	to   int32
	way  way
	hops int32 // edges in the way
	open shortest.Directions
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
	return forwardWay(p.edges + len(p.shortcuts) - 1)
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

// The number of hubs trades the size of the store against that of proofs.
const (
	maxHubs        = 2048
	verticesPerHub = 16
)

type contraction struct {
	Plan
	witness
	levels []int32    // of each vertex: the longest chain of contracted vertices below it
	needed []shortcut // by the vertex last simulated
}

// A shortcut would join the far ends of two arcs of a vertex.
type shortcut struct {
	from, to int
	open     shortest.Directions
}

// Contract removes the vertices of a graph one by one, least important first,
// and adds shortcuts that keep the best paths among the others (Geisberger,
// Sanders, Schultes and Delling, 2008). Those left when the effort is spent are
// the core. The only error is that of ctx.
func Contract(ctx context.Context, vertices int, edges []Edge, effort Effort) (*Plan, error) {
	c := newContraction(vertices, edges)
	queue := make(shortest.Queue, 0, vertices) // by the priority that a vertex had when last looked at
	for v := range int32(vertices) {
		queue.Push(shortest.Entry{Weight: shortest.Weight{Length: c.guess(v)}, Index: v})
	}
	for steps := 0; len(queue) > 0 && c.work < effort; steps++ {
		if steps%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		v := queue.Pop().Index
		if len(c.arcs[v]) > maxArcs {
			continue
		}
		// Coarse priorities leave the order to the vertices' numbers, and so to the processor's cache.
		priority := c.simulate(v)
		priority -= priority % priorityStep
		if len(queue) > 0 && priority > queue.Least().Length+priorityUnit {
			queue.Push(shortest.Entry{Weight: shortest.Weight{Length: priority}, Index: v})
		} else {
			c.contract(v)
		}
	}
	c.hasty = len(queue) > 0 && effort < Thorough
	if c.Core() == 0 {
		c.label(min(maxHubs, (vertices+verticesPerHub-1)/verticesPerHub))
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
		c.arcs[v] = room[:0:degree]
		room = room[degree:]
	}
	for i, e := range edges {
		if e.From != e.To {
			c.join(e.From, arc{e.Weight, e.To, forwardWay(i), 1, e.Open})
		}
	}
	return c
}

// join adds an arc at both its ends. Between two vertices only the best arc in
// each direction is kept.
func (c *contraction) join(from int32, a arc) {
	back := arc{a.Weight, from, a.way.reversed(), a.hops, a.open.Reversed()}
	// The end with fewer arcs shows whether the other needs a search at all. That
	// spares a star the square of its size.
	if len(c.arcs[a.to]) < len(c.arcs[from]) {
		a, back = back, a
	}
	near, far := back.to, a.to
	var parallel bool
	a.open, parallel = c.dropWorse(near, a)
	if parallel {
		back.open, _ = c.dropWorse(far, back)
	}
	if a.open != 0 {
		c.arcs[near] = append(c.arcs[near], a)
	}
	if back.open != 0 {
		c.arcs[far] = append(c.arcs[far], back)
	}
}

// dropWorse closes the arcs of v in the directions in which a new arc to the same vertex
// is better. It returns the directions left to the new arc, and whether any was parallel.
func (c *contraction) dropWorse(v int32, added arc) (open shortest.Directions, parallel bool) {
	c.work += Effort(len(c.arcs[v]))
	kept := c.arcs[v][:0]
	for _, old := range c.arcs[v] {
		if old.to == added.to {
			parallel = true
			if added.Less(old.Weight) {
				old.open &^= added.open
			} else {
				added.open &^= old.open
			}
		}
		if old.open != 0 {
			kept = append(kept, old)
		}
	}
	c.arcs[v] = kept
	return added.open, parallel
}

// Priorities are in fixed point, and are rounded down to a step.
const (
	priorityUnit = 1024
	priorityStep = priorityUnit / 2
)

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
	depth := priorityUnit * int64(c.levels[v]) / 3
	arcGrowth := 2 * priorityUnit * int64(len(c.needed)) / int64(max(len(arcs), 1))
	hopGrowth := priorityUnit * addedHops / removedHops
	return depth + arcGrowth + hopGrowth
}

// findNeeded appends the shortcuts between arc i of v and its later arcs.
func (c *contraction) findNeeded(v int32, i int) {
	arcs := c.arcs[v]
	var wanted [maxArcs]shortest.Directions
	unsearched := shortest.Directions(0)
	for j := i + 1; j < len(arcs); j++ {
		if arcs[j].to != arcs[i].to {
			wanted[j] = arcs[i].open.Reversed() & arcs[j].open
			unsearched |= wanted[j]
		}
	}
	for _, direction := range [2]shortest.Directions{shortest.Forward, shortest.Backward} {
		if unsearched&direction != 0 {
			unsearched &^= c.search(c.arcs, v, i, direction, wanted[:len(arcs)])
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
		c.join(first.to, arc{
			Weight: first.Plus(second.Weight),
			to:     second.to,
			way:    c.concat(first.way.reversed(), second.way),
			hops:   first.hops + second.hops,
			open:   s.open,
		})
	}
	c.order = append(c.order, v)
}
