package spqr

// triangleSides is the size of a split component that is not rigid.
const triangleSides = 3

// An assembler makes the nodes of a block out of its split components. Triangles
// that share only a virtual edge are parts of one cycle, and that edge is a diagonal.
type assembler struct {
	*splitter
	block *Block
	uses  []use   // by pair of the splitter
	done  []bool  // by component: whether a node has taken it
	group []int32 // the components of the node being made

	lastNode []int32 // by vertex: 1 + the last node that had it

	// neighbours holds, for each vertex of a cycle, the xor of its two neighbours.
	// Sides come in no order, and this needs no list: whoever arrives from one
	// neighbour finds the other, since (a^b)^a is b. In the cycle 1, 2, 3, vertex 2
	// holds 1^3. A walk from 1 goes on to (1^3)^1 = 3, and one from 3 to 1.
	neighbours []int32
}

// A use says which components have a pair as a virtual edge.
type use struct {
	count, triangles int32
	// owners is the xor of their numbers. Where there are two, each finds the other
	// by an xor with its own.
	owners int32
	number int32 // in Block.Pairs, or none for a diagonal
}

// assemble puts the nodes and pairs of the SPQR tree in b.
func (s *splitter) assemble(b *Block) {
	a := assembler{
		splitter:   s,
		block:      b,
		uses:       make([]use, len(s.pairs)),
		done:       make([]bool, len(s.ends)),
		lastNode:   make([]int32, len(s.vertices)),
		neighbours: make([]int32, len(s.vertices)),
	}
	a.countUses()
	a.addPairs()
	for i := range int32(len(s.ends)) {
		if !a.done[i] {
			a.addNode(i)
		}
	}
}

// name returns the number that a vertex of the palm has in the whole graph.
func (a *assembler) name(v int32) int32 { return a.block.Vertices[a.vertices[v].name] }

// component returns the sides of a split component.
func (s *splitter) component(i int32) []side {
	if i == 0 {
		return s.sides[:s.ends[0]]
	}
	return s.sides[s.ends[i-1]:s.ends[i]]
}

func (a *assembler) countUses() {
	for i := range int32(len(a.ends)) {
		sides := a.component(i)
		for _, e := range sides {
			if e.pair == none {
				continue
			}
			u := &a.uses[e.pair]
			u.count++
			u.owners ^= i
			if len(sides) == triangleSides {
				u.triangles++
			}
		}
	}
}

// addPairs gives the block all pairs but the diagonals.
func (a *assembler) addPairs() {
	for i, p := range a.pairs {
		u := &a.uses[i]
		isDiagonal := u.count == 2 && u.triangles == 2 && p.Edges == 0
		if isDiagonal {
			u.number = none
			continue
		}
		u.number = int32(len(a.block.Pairs))
		a.block.Pairs = append(a.block.Pairs, Pair{a.name(p.A), a.name(p.B), p.Edges})
	}
}

// addNode makes one node of a component and of all that diagonals lead to from it.
func (a *assembler) addNode(first int32) {
	node := Node{Rigid: len(a.component(first)) > triangleSides}
	a.group = a.group[:0]
	a.include(first)
	var last side
	for i := 0; i < len(a.group); i++ {
		for _, e := range a.component(a.group[i]) {
			if e.pair != none {
				u := &a.uses[e.pair]
				if u.number == none {
					a.include(u.owners ^ a.group[i])
					continue
				}
				node.Pairs = append(node.Pairs, u.number)
			}
			a.addEnd(&node, e.a, e.b)
			a.addEnd(&node, e.b, e.a)
			last = e
		}
	}
	if !node.Rigid {
		a.orderCycle(node.Vertices, last)
	}
	a.block.Nodes = append(a.block.Nodes, node)
}

// include adds a component to the group, unless a node has taken it.
func (a *assembler) include(component int32) {
	if !a.done[component] {
		a.done[component] = true
		a.group = append(a.group, component)
	}
}

// addEnd notes the end v of a side in the node being made.
func (a *assembler) addEnd(node *Node, v, neighbour int32) {
	mark := int32(len(a.block.Nodes) + 1)
	if a.lastNode[v] != mark {
		a.lastNode[v] = mark
		a.neighbours[v] = 0
		node.Vertices = append(node.Vertices, a.name(v))
	}
	a.neighbours[v] ^= neighbour
}

// orderCycle fills cycle with its vertices in order, starting along one of its sides.
func (a *assembler) orderCycle(cycle []int32, start side) {
	at, next := start.a, start.b
	for i := range cycle {
		cycle[i] = a.name(at)
		afterNext := a.neighbours[next] ^ at
		at, next = next, afterNext
	}
}
