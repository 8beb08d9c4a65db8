package shortestbuild

import "github.com/geoauth/gisd/geoauth/internal/roads/shortest"

// settledPerArc bounds a search for witnesses. One that is missed costs a
// needless shortcut, never a wrong route.
const settledPerArc = 8

// A search for witnesses does not go on from a vertex with more arcs than this.
const maxWitnessArcs = 4 * maxArcs

// settleEffort is what settling a vertex costs, beside its arcs.
const settleEffort = 8

// A witness search looks for paths that make a shortcut needless.
type witness struct {
	marks []mark
	round uint32
	queue shortest.Queue
	work  Effort
}

// A mark holds for one round. Its weight is that of the best path found, which
// for a target is at first the path through the vertex to be contracted.
type mark struct {
	shortest.Weight
	round  uint32
	target uint8               // 1 + the arc that leads to it, until a witness is found
	open   shortest.Directions // in which the whole path may be travelled
}

// search clears direction in wanted[j] where a path that avoids v is better
// than arcs i and j of v. A witness that is open both ways clears both. It
// returns the directions that need no further search.
func (w *witness) search(graph [][]arc, v int32, i int, direction shortest.Directions, wanted []shortest.Directions) shortest.Directions {
	w.round++
	arcs := graph[v]
	targets := 0      // that have no witness yet
	limit := int64(0) // the longest path through v to any of them
	for j, a := range arcs {
		if wanted[j]&direction != 0 {
			w.marks[a.to] = mark{arcs[i].Plus(a.Weight), w.round, uint8(j + 1), 0}
			targets++
			limit = max(limit, arcs[i].Length+a.Length)
		}
	}
	w.marks[v] = mark{round: w.round} // no path beats a weight of zero, so none passes v
	w.marks[arcs[i].to] = mark{round: w.round, open: shortest.Both}
	w.queue = w.queue[:0]
	w.queue.Push(shortest.Entry{Index: arcs[i].to})
	// While all arcs seen are open both ways, the search in the other direction would see the same.
	common := shortest.Both
	for settled := 0; len(w.queue) > 0 && targets > 0 && settled < settledPerArc*len(arcs); {
		top := w.queue.Pop()
		from := w.marks[top.Index]
		if top.Length > limit {
			break
		}
		if from.Weight != top.Weight || len(graph[top.Index]) > maxWitnessArcs {
			continue
		}
		settled++
		w.work += Effort(len(graph[top.Index]) + settleEffort)
		for k := range graph[top.Index] {
			a := &graph[top.Index][k]
			weight := top.Plus(a.Weight)
			if weight.Length > limit {
				continue
			}
			m := &w.marks[a.to]
			if m.round == w.round && !weight.Less(m.Weight) {
				if a.open&direction == 0 && a.to != v {
					common = direction
				}
				continue
			}
			if a.open != shortest.Both {
				common = direction
				if a.open&direction == 0 {
					continue
				}
			}
			if m.round == w.round && m.target != 0 {
				wanted[m.target-1] &^= from.open & a.open
				targets--
				limit = 0
				for j := range arcs {
					if wanted[j]&direction != 0 {
						limit = max(limit, arcs[i].Length+arcs[j].Length)
					}
				}
			}
			*m = mark{weight, w.round, 0, from.open & a.open}
			w.queue.Push(shortest.Entry{Weight: weight, Index: a.to})
		}
	}
	for _, left := range wanted {
		if left == direction.Reversed() { // was no target
			return direction
		}
	}
	return common
}
