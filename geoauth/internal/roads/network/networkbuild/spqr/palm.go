package spqr

// A palm is a depth-first tree of a block, with its other edges as fronds, in
// the order and the numbering that the search for split pairs needs (Hopcroft
// and Tarjan, "Dividing a graph into triconnected components", 1973).
//
// Vertices count from 1, the root. The descendants of v are those from v to
// v + size - 1, and the child visited first has the highest.
type palm struct {
	vertices []vertex
	arcs     []arc // those of each vertex together, in the order of the search
}

type vertex struct {
	name        int32 // in the graph
	parent      int32
	size        int32
	low1, low2  int32 // the two lowest vertices that its subtree reaches by a frond
	degree      int32
	first, last int32 // its arcs
	up          int32 // the tree arc into it
	high        int32 // the first in the list of fronds into it
}

// An arc stands for all edges between its ends. It is a tree arc if from < to.
type arc struct {
	from, to int32
	edges    int32 // of the graph
	pair     int32 // that it is a virtual edge of
	nextHigh int32
	starts   bool // whether a path of the search begins with it
	listed   bool // whether it counts in the list of fronds
}

const none = -1

func newPalm(g *Graph) *palm {
	p := grow(g)
	p.sortArcs()
	p.renumber()
	return p
}

// grow searches the graph, and numbers its vertices in the order found.
func grow(g *Graph) *palm {
	p := &palm{make([]vertex, 1, g.Len()+1), make([]arc, 0, len(g.ends)/2+g.Len())}
	number, next := make([]int32, g.Len()), make([]int32, g.Len()+1)
	visit := func(name, parent int32) int32 {
		v := int32(len(p.vertices))
		number[name], p.vertices = v, append(p.vertices, vertex{name: name, parent: parent, size: 1, low1: v, low2: v, high: none})
		// All of v's edges to its ancestors are known now. Parallel ones share an arc.
		first := int32(len(p.arcs))
		for _, h := range g.Halves(name) {
			if w := number[g.Other(h)]; w != 0 && p.vertices[w].last > first {
				p.arcs[p.vertices[w].last-1].edges++
			} else if w != 0 {
				a := arc{from: v, to: w, edges: 1, pair: none}
				if w == parent {
					a.from, a.to = w, v
				} else {
					p.vertices[v].reach(w, v)
				}
				p.arcs = append(p.arcs, a)
				p.vertices[w].last = int32(len(p.arcs))
				p.vertices[v].degree++
				p.vertices[w].degree++
			}
		}
		return v
	}
	for v := visit(0, 0); v != 0; {
		at := &p.vertices[v]
		if halves := g.Halves(at.name); int(next[v]) < len(halves) {
			name := g.Other(halves[next[v]])
			if next[v]++; number[name] == 0 {
				v = visit(name, v)
			}
		} else if v = at.parent; v != 0 {
			p.vertices[v].size += at.size
			p.vertices[v].reach(at.low1, at.low2)
		}
	}
	return p
}

func (v *vertex) reach(low1, low2 int32) {
	switch {
	case low1 < v.low1:
		v.low1, v.low2 = low1, min(v.low1, low2)
	case low1 == v.low1:
		v.low2 = min(v.low2, low2)
	default:
		v.low2 = min(v.low2, low1)
	}
}

// sortArcs orders the arcs by their origin, and then by how low they lead.
func (p *palm) sortArcs() {
	sorted := make([]arc, len(p.arcs))
	countingSort(sorted, p.arcs, 3*len(p.vertices), func(a *arc) int32 {
		if a.to < a.from {
			return 3*a.to + 1
		} else if w := &p.vertices[a.to]; w.low2 < a.from {
			return 3 * w.low1
		}
		return 3*p.vertices[a.to].low1 + 2
	})
	countingSort(p.arcs, sorted, len(p.vertices), func(a *arc) int32 { return a.from })
	for i, a := range p.arcs {
		v := &p.vertices[a.from]
		if v.last = int32(i + 1); i == 0 || p.arcs[i-1].from != a.from {
			v.first = int32(i)
		}
	}
}

func countingSort(dst, src []arc, keys int, key func(*arc) int32) {
	place := make([]int32, keys+1)
	for i := range src {
		place[key(&src[i])+1]++
	}
	for k := range keys {
		place[k+1] += place[k]
	}
	for i := range src {
		k := key(&src[i])
		dst[place[k]] = src[i]
		place[k]++
	}
}

// renumber follows the sorted arcs, marking where paths start and listing the
// fronds into each vertex, and then gives the vertices their final numbers.
func (p *palm) renumber() {
	n := len(p.vertices)
	number, next, lastHigh := make([]int32, n), make([]int32, n), make([]int32, n)
	number[1] = 1
	free, starts := int32(n), true
	for v := int32(1); v != 0; {
		at := &p.vertices[v]
		i := at.first + next[v]
		if i == at.last {
			v, free = at.parent, free-1
			continue
		}
		next[v]++
		a := &p.arcs[i]
		w := &p.vertices[a.to]
		if a.starts, starts = starts, a.to < v; a.to > v {
			v, number[a.to], w.up = a.to, free-w.size, i
			continue
		}
		if w.high == none {
			w.high = i
		} else {
			p.arcs[lastHigh[a.to]].nextHigh = i
		}
		a.nextHigh, a.listed, lastHigh[a.to] = none, true, i
	}
	vertices := make([]vertex, n)
	for old, v := range p.vertices {
		v.parent, v.low1, v.low2 = number[v.parent], number[v.low1], number[v.low2]
		vertices[number[old]] = v
	}
	p.vertices = vertices
	for i := range p.arcs {
		p.arcs[i].from, p.arcs[i].to = number[p.arcs[i].from], number[p.arcs[i].to]
	}
}
