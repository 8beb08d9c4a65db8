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

// none stands for a missing arc, pair or half.
const none = -1

// Vertex 0 is unused, and stands for the parent of the root.
const (
	noVertex   = 0
	rootVertex = 1
)

func newPalm(g *Graph) *palm {
	p := grow(g)
	p.sortArcs()
	p.renumber()
	return p
}

// grow searches the graph, and numbers its vertices in the order found.
func grow(g *Graph) *palm {
	p := &palm{make([]vertex, 1, g.Len()+1), make([]arc, 0, len(g.ends)/2+g.Len())}
	number := make([]int32, g.Len()) // by name
	next := make([]int32, g.Len()+1) // by vertex: how many of its halves have been followed
	visit := func(name, parent int32) int32 {
		v := int32(len(p.vertices))
		number[name] = v
		p.vertices = append(p.vertices, vertex{name: name, parent: parent, size: 1, low1: v, low2: v, high: none})
		// All of v's edges to its ancestors are known now. Parallel ones share an arc:
		// until the arcs are sorted, a vertex's last is 1 + the latest arc that meets it
		// from below.
		first := int32(len(p.arcs))
		for _, h := range g.Halves(name) {
			w := number[g.Other(h)]
			if w == noVertex {
				continue
			}
			if last := p.vertices[w].last; last > first {
				p.arcs[last-1].edges++
				continue
			}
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
		return v
	}
	for v := visit(0, noVertex); v != noVertex; {
		at := &p.vertices[v]
		if halves := g.Halves(at.name); int(next[v]) < len(halves) {
			name := g.Other(halves[next[v]])
			next[v]++
			if number[name] == noVertex {
				v = visit(name, v)
			}
			continue
		}
		v = at.parent
		if v != noVertex {
			p.vertices[v].size += at.size
			p.vertices[v].reach(at.low1, at.low2)
		}
	}
	return p
}

// reach merges two more low points, in order, into those of v.
func (v *vertex) reach(low1, low2 int32) {
	switch {
	case low1 < v.low1:
		v.low2 = min(v.low1, low2)
		v.low1 = low1
	case low1 == v.low1:
		v.low2 = min(v.low2, low2)
	default:
		v.low2 = min(v.low2, low1)
	}
}

// sortArcs orders the arcs by their origin, and then by how low they lead. The key
// is the function φ of Gutwenger and Mutzel. Of the arcs that lead equally low, first
// come subtrees that also reach a second vertex above the origin, then the frond, and
// then the other subtrees.
func (p *palm) sortArcs() {
	sorted := make([]arc, len(p.arcs))
	countingSort(sorted, p.arcs, 3*len(p.vertices), func(a *arc) int32 {
		if a.to < a.from {
			return 3*a.to + 1
		}
		w := &p.vertices[a.to]
		if w.low2 < a.from {
			return 3 * w.low1
		}
		return 3*w.low1 + 2
	})
	countingSort(p.arcs, sorted, len(p.vertices), func(a *arc) int32 { return a.from })
	for i, a := range p.arcs {
		v := &p.vertices[a.from]
		v.last = int32(i + 1)
		if i == 0 || p.arcs[i-1].from != a.from {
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
	number := make([]int32, n)   // the final one
	next := make([]int32, n)     // how many of its arcs have been followed
	lastHigh := make([]int32, n) // the end of its list of fronds
	number[rootVertex] = rootVertex
	free := int32(n) // the numbers from here on belong to vertices that have been left
	starts := true   // a path starts at the root, and after each frond
	for v := int32(rootVertex); v != noVertex; {
		at := &p.vertices[v]
		i := at.first + next[v]
		if i == at.last {
			v = at.parent
			free--
			continue
		}
		next[v]++
		a := &p.arcs[i]
		w := &p.vertices[a.to]
		isFrond := a.to < v
		a.starts = starts
		starts = isFrond
		if !isFrond {
			number[a.to] = free - w.size
			w.up = i
			v = a.to
			continue
		}
		if w.high == none {
			w.high = i
		} else {
			p.arcs[lastHigh[a.to]].nextHigh = i
		}
		a.nextHigh = none
		a.listed = true
		lastHigh[a.to] = i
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
