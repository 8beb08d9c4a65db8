package spqr

// assemble joins the triangles that share only a virtual edge into cycles, and
// puts the nodes and pairs in b.
func (s *splitter) assemble(b *Block) {
	name := func(v int32) int32 { return b.Vertices[s.vertices[v].name] }
	component := func(i int32) []side {
		if i == 0 {
			return s.sides[:s.ends[0]]
		}
		return s.sides[s.ends[i-1]:s.ends[i]]
	}
	// A pair is merged away if it has two sides, both of triangles, and no edge.
	type use struct{ count, triangles, owners, number int32 }
	uses := make([]use, len(s.pairs))
	for i := range int32(len(s.ends)) {
		for _, e := range component(i) {
			if e.pair != none {
				u := &uses[e.pair]
				if u.count, u.owners = u.count+1, u.owners^i; len(component(i)) == 3 {
					u.triangles++
				}
			}
		}
	}
	for i, p := range s.pairs {
		if u := &uses[i]; u.count == 2 && u.triangles == 2 && p.Edges == 0 {
			u.number = none
		} else {
			u.number, b.Pairs = int32(len(b.Pairs)), append(b.Pairs, Pair{name(p.A), name(p.B), p.Edges})
		}
	}

	done := make([]bool, len(s.ends))
	seen := make([]int32, len(s.vertices))       // 1 + the last node that had it
	neighbours := make([]int32, len(s.vertices)) // in a cycle, one xor the other
	var group []int32
	for first := range int32(len(s.ends)) {
		if done[first] {
			continue
		}
		node, mark := Node{Rigid: len(component(first)) > 3}, int32(len(b.Nodes)+1)
		var some side
		group, done[first] = append(group[:0], first), true
		for i := 0; i < len(group); i++ {
			for _, e := range component(group[i]) {
				if e.pair != none && uses[e.pair].number == none {
					if other := uses[e.pair].owners ^ group[i]; !done[other] {
						group, done[other] = append(group, other), true
					}
					continue
				} else if e.pair != none {
					node.Pairs = append(node.Pairs, uses[e.pair].number)
				}
				for _, v := range [2]int32{e.a, e.b} {
					if seen[v] != mark {
						seen[v], neighbours[v], node.Vertices = mark, 0, append(node.Vertices, name(v))
					}
					neighbours[v] ^= e.a ^ e.b ^ v
				}
				some = e
			}
		}
		if !node.Rigid {
			for i := range node.Vertices {
				node.Vertices[i], some.a, some.b = name(some.a), some.b, neighbours[some.b]^some.a
			}
		}
		b.Nodes = append(b.Nodes, node)
	}
}
