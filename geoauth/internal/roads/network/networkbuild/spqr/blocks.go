package spqr

// A Block is a maximal set of edges that the loss of no one vertex divides.
// Loops belong to none.
//
// Its SPQR tree joins each Node to its Pairs. A block of two vertices has one
// Pair and no Node.
type Block struct {
	Vertices []int32
	Nodes    []Node
	Pairs    []Pair
}

// A Node is an S-node, whose skeleton is a cycle, or an R-node, whose skeleton
// is triconnected. It has at least three vertices.
type Node struct {
	Rigid    bool
	Vertices []int32 // of a cycle, in its order
	Pairs    []int32 // its virtual edges, as indexes of Block.Pairs
}

// A Pair is a split pair. With three or more Nodes and Edges together it is a
// P-node. Otherwise it is the tree's edge between two Nodes, one of them rigid.
type Pair struct {
	A, B  int32
	Edges int // of the graph, between A and B
}

// Bridge reports whether the block is a single edge.
func (b *Block) Bridge() bool { return len(b.Nodes) == 0 && b.Pairs[0].Edges == 1 }

// Blocks yields each block of the graph (Hopcroft and Tarjan, 1973).
func (g *Graph) Blocks(yield func(*Block)) {
	type frame struct {
		v, next int32
		in      Half // by which v was reached
		base    int  // of the edges pushed since
	}
	number := make([]int32, g.Len()) // from 1, in the order found
	low := make([]int32, g.Len())    // the least number that an edge from its subtree reaches
	local := make([]int32, g.Len())
	var stack []frame
	var edges []Half
	count := int32(0)
	for root := range int32(g.Len()) {
		if number[root] != 0 {
			continue
		}
		count++
		number[root] = count
		stack = append(stack, frame{v: root, in: none})
		for len(stack) > 0 {
			f := &stack[len(stack)-1]
			if halves := g.Halves(f.v); int(f.next) < len(halves) {
				h := halves[f.next]
				f.next++
				if w := g.Other(h); number[w] == 0 {
					count++
					number[w] = count
					low[w] = count
					stack = append(stack, frame{v: w, in: h, base: len(edges)})
					edges = append(edges, h)
				} else if number[w] < number[f.v] && h != f.in.twin() {
					low[f.v] = min(low[f.v], number[w])
					edges = append(edges, h)
				}
				continue
			}
			stack = stack[:len(stack)-1]
			if len(stack) == 0 {
				break
			}
			if parent := stack[len(stack)-1].v; low[f.v] < number[parent] {
				low[parent] = min(low[parent], low[f.v])
			} else {
				// Nothing leads from the subtree past its parent, which so cuts it off.
				yield(g.block(edges[f.base:], local))
				edges = edges[:f.base]
			}
		}
	}
}

// block decomposes the block of some edges. local is all zeros, before and after;
// in between it has 1 + each vertex's index in the block.
func (g *Graph) block(edges []Half, local []int32) *Block {
	b := &Block{Vertices: make([]int32, 0, min(len(edges)+1, g.Len()))}
	for _, h := range edges {
		for _, v := range [2]int32{g.ends[h], g.ends[h.twin()]} {
			if local[v] == 0 {
				b.Vertices = append(b.Vertices, v)
				local[v] = int32(len(b.Vertices))
			}
		}
	}
	if len(b.Vertices) == 2 {
		b.Pairs = []Pair{{b.Vertices[0], b.Vertices[1], len(edges)}}
	} else {
		p := newPalm(NewGraph(len(b.Vertices), len(edges), func(i int) (u, v int32) {
			return local[g.ends[edges[i]]] - 1, local[g.ends[edges[i].twin()]] - 1
		}))
		split(p).assemble(b)
	}
	for _, v := range b.Vertices {
		local[v] = 0
	}
	return b
}
