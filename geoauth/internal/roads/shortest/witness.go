package shortest

// settledPerArc bounds a search for witnesses. One that is missed costs a
// needless shortcut, never a wrong route.
const settledPerArc = 8

// A witness search looks for paths that make a shortcut needless.
type witness struct {
	marks []mark
	round uint32
	queue heap
	work  Effort
}

// A mark holds for one round. Its weight is that of the best path found, which
// for a target is at first the path through the vertex to be contracted.
type mark struct {
	Weight
	round  uint32
	target uint8      // 1 + the arc that leads to it, until a witness is found
	open   Directions // in which the whole path may be travelled
}

// search clears direction in wanted[j] where a path that avoids v is better
// than arcs i and j of v. A witness that is open both ways clears both. It
// returns the directions that need no further search.
func (w *witness) search(graph [][]arc, v int32, i int, direction Directions, wanted []Directions) Directions {
	w.round++
	arcs, targets, limit := graph[v], 0, int64(0)
	for j, a := range arcs {
		if wanted[j]&direction != 0 {
			w.marks[a.to] = mark{arcs[i].Plus(a.Weight), w.round, uint8(j + 1), 0}
			targets, limit = targets+1, max(limit, arcs[i].Length+a.Length)
		}
	}
	w.marks[v] = mark{round: w.round}
	w.marks[arcs[i].to] = mark{round: w.round, open: Forward | Backward}
	w.queue = append(w.queue[:0], item{index: arcs[i].to})
	common := Forward | Backward // to all arcs seen: the other search would see the same
	for settled := 0; len(w.queue) > 0 && targets > 0 && settled < settledPerArc*len(arcs); {
		top := w.queue.pop()
		from := w.marks[top.index]
		if top.Length > limit {
			break
		}
		if from.Weight != top.Weight || len(graph[top.index]) > 4*maxArcs {
			continue
		}
		settled++
		w.work += Effort(len(graph[top.index]) + 8)
		for k := range graph[top.index] {
			a := &graph[top.index][k]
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
			if a.open != Forward|Backward {
				if common = direction; a.open&direction == 0 {
					continue
				}
			}
			if m.round == w.round && m.target != 0 {
				wanted[m.target-1] &^= from.open & a.open
				targets, limit = targets-1, 0
				for j := range arcs {
					if wanted[j]&direction != 0 {
						limit = max(limit, arcs[i].Length+arcs[j].Length)
					}
				}
			}
			*m = mark{weight, w.round, 0, from.open & a.open}
			w.queue.push(item{weight, a.to})
		}
	}
	for _, left := range wanted {
		if left == direction.Reversed() { // was no target
			return direction
		}
	}
	return common
}
