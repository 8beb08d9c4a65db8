package spqr

// A Graph is an undirected multigraph whose vertices and edges count from 0.
type Graph struct {
	ends   []int32 // by Half
	start  []int32 // in halves, by vertex
	halves []Half
}

// A Half is one end of an edge: twice its number, plus 1 for its second end.
type Half int32

// Edge returns the number of the edge.
func (h Half) Edge() int32 { return int32(h / 2) }

// IsSecond reports whether h is its edge's second end.
func (h Half) IsSecond() bool { return h%2 == 1 }

// twin returns the other end of h's edge.
func (h Half) twin() Half { return h ^ 1 }

// NewGraph returns the graph whose edge i has the given ends.
func NewGraph(vertices, edges int, ends func(i int) (u, v int32)) *Graph {
	g := &Graph{make([]int32, 2*edges), make([]int32, vertices+2), make([]Half, 2*edges)}
	for i := range edges {
		g.ends[2*i], g.ends[2*i+1] = ends(i)
	}
	// A counting sort of the halves by vertex. Counts are kept two places on, so that
	// their sums leave in start[v+1] where the halves of v begin. Placing those then
	// moves it to where the halves of v+1 begin.
	for _, v := range g.ends {
		g.start[v+2]++
	}
	for v := range vertices {
		g.start[v+2] += g.start[v+1]
	}
	for h, v := range g.ends {
		g.halves[g.start[v+1]] = Half(h)
		g.start[v+1]++
	}
	return g
}

// Len returns the number of vertices.
func (g *Graph) Len() int { return len(g.start) - 2 }

// Halves returns the ends of edges at v, in increasing order.
func (g *Graph) Halves(v int32) []Half { return g.halves[g.start[v]:g.start[v+1]] }

// Other returns the vertex at the other end of h's edge.
func (g *Graph) Other(h Half) int32 { return g.ends[h.twin()] }
