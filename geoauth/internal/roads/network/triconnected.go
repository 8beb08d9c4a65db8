package network

import "github.com/geoauth/gisd/pathacc/forest"

// OpenSPQR opens the SPQR forest.
func (n *Network) OpenSPQR() *forest.Forest[Holding] {
	return forest.Open(n.r, SPQRScheme, n.Parts[SPQRForest])
}

// Triconnected reports whether three routes that share only their ends join u
// and v (Theorem 6), as they do if u is v. That is so if they lie in one R-node,
// or are a pair with three ways between them.
func (n *Network) Triconnected(u, v int) bool {
	const routes = 3
	f := n.OpenSPQR()
	path, ok := PathIn(n.r, f, u, v)
	if !ok || u == v {
		return ok
	}
	start, end := Overlap(path, u, v)
	if start >= end {
		return false
	}
	if path.Slice(start, end).Property().Rigid {
		return true
	}
	// No R-node is on the path, but one may lie beyond their pair.
	vertex, err := f.Vertex(PairID(u, v))
	if err != nil {
		return false
	}
	// A pair in a larger block is a P-node, which has three ways, or is next to an R-node.
	pair := PairOf(vertex)
	return !pair.WholeBlock || pair.Segments >= routes
}

// Overlap returns, of the path from junction u to junction v, the index of the
// first vertex that has v and of the first that does not have u. The vertices
// that have a junction form a subtree, so those that have both lie between.
func Overlap(path forest.Path[Holding], u, v int) (start, end int) {
	start = path.Len() - firstWithout(path.Reverse(), v)
	end = firstWithout(path, u)
	return start, end
}

// firstWithout returns the index of the first vertex that does not hold a junction.
func firstWithout(path forest.Path[Holding], junction int) (index int) {
	lacks := func(h Holding) bool { return !h.holds(junction) }
	path.Walk(lacks, func(i int, _ SPQRVertex) bool {
		index = i
		return false
	})
	return index
}
