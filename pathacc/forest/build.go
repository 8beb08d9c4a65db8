package forest

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Build writes a forest of len(parents) vertices, which may be none, and returns
// its root. parents[i] is the index of vertex i's parent, or -1 for a root.
// vertex is called once for each index, in no set order; it may add to w, and may
// reuse the Data that it last returned. Sorting the ids and each vertex's children
// aside, Build takes linear time.
func Build[P any](w *hashdag.Writer, scheme *pathacc.Scheme[P], parents []int32, vertex func(i int) Vertex[P]) (hashdag.Link, error) {
	shape, err := newShape(parents)
	if err != nil {
		return hashdag.Link{}, err
	}
	b := builder[P]{
		shape: shape, w: w, scheme: scheme, vertex: vertex,
		entries: make([]writtenEntry, len(parents)), payload: make([]byte, 0, payloadSize),
	}
	b.pushDashed(shape.children(-1))
	trees := dashedPaths.Build(w, b.dashed)
	ids, err := buildIDs(w, b.entries)
	if err != nil {
		return hashdag.Link{}, err
	}
	return w.Add(kindForest, nil, ids, trees), nil
}

type builder[P any] struct {
	shape
	w       *hashdag.Writer
	scheme  *pathacc.Scheme[P]
	vertex  func(i int) Vertex[P]
	entries []writtenEntry
	payload []byte

	// Stacks of the leaves of the paths being built. Paths nest O(log n) deep.
	solid  []pathacc.Leaf[P]
	dashed []pathacc.Leaf[struct{}]
}

// pushDashed writes the solid path that ends at each of tails, and pushes a leaf for it.
func (b *builder[P]) pushDashed(tails []int32) {
	for _, tail := range tails {
		base := len(b.solid)
		for v := tail; ; {
			children := b.children(v)
			light := children[min(1, len(children)):] // all but the largest, which continues the solid path
			leaf := b.solidLeaf(v, light)
			b.solid = append(b.solid, leaf)
			if len(children) == 0 {
				break
			}
			v = children[0]
		}
		slices.Reverse(b.solid[base:])
		payload, top := b.scheme.BuildEmbedded(b.payload, b.w, b.solid[base:])
		b.solid = b.solid[:base]
		b.dashed = append(b.dashed, pathacc.Leaf[struct{}]{Link: b.w.Add(kindSolid, payload, top), Weight: int(b.size[tail])})
	}
}

func (b *builder[P]) solidLeaf(i int32, light []int32) pathacc.Leaf[P] {
	v := b.vertex(int(i))
	leaf := pathacc.Leaf[P]{Link: writeVertex(b.w, v.ID, v.Data, v.Link), Property: v.Property, Weight: 1}
	b.entries[i] = writtenEntry{v.ID, leaf.Link}
	if len(light) == 0 {
		return leaf
	}
	base := len(b.dashed)
	b.pushDashed(light)
	payload, top := dashedPaths.BuildEmbedded(b.payload, b.w, b.dashed[base:])
	b.dashed = b.dashed[:base]
	leaf.Link = b.w.Add(kindFork, payload, leaf.Link, top)
	for _, child := range light {
		leaf.Weight += int(b.size[child])
	}
	return leaf
}

func buildIDs(w *hashdag.Writer, entries []writtenEntry) (hashdag.Link, error) {
	slices.SortFunc(entries, func(a, b writtenEntry) int { return cmp.Compare(a.id, b.id) })
	for i := 1; i < len(entries); i++ {
		if entries[i].id == entries[i-1].id {
			return hashdag.Link{}, vertexError(entries[i].id, ErrExists)
		}
	}
	leaves := make([]pathacc.Leaf[uint64], 0, len(entries)/bucketSize+1)
	for chunk := range slices.Chunk(entries, bucketSize) {
		leaves = append(leaves, pathacc.Leaf[uint64]{Link: writeBucket(w, chunk), Property: chunk[0].id})
	}
	return idPaths.Build(w, leaves), nil
}

// A shape lists the children of each vertex, and of -1 the roots, largest first.
type shape struct {
	start, child []int32
	size         []int32 // of each subtree
}

func (s *shape) children(v int32) []int32 { return s.child[s.start[v+1]:s.start[v+2]] }

func newShape(parents []int32) (shape, error) {
	n := len(parents)
	s := shape{start: make([]int32, n+3), child: make([]int32, n), size: make([]int32, n)}
	// A counting sort by parent. Counts go in at parent+3, so that the sums put the start of each
	// list at parent+2. Filling the list moves that to its end, and leaves its start at parent+1.
	for i, parent := range parents {
		if parent < -1 || int(parent) >= n {
			return s, fmt.Errorf("forest: parents[%d] is %d, which is neither -1 nor an index below %d", i, parent, n)
		}
		s.start[parent+3]++
	}
	for i := 1; i < len(s.start); i++ {
		s.start[i] += s.start[i-1]
	}
	for i, parent := range parents {
		s.child[s.start[parent+2]] = int32(i)
		s.start[parent+2]++
	}
	// Breadth first, parents come before children, so sizes can be summed backwards.
	order := append(make([]int32, 0, n), s.children(-1)...)
	for i := 0; i < len(order); i++ {
		order = append(order, s.children(order[i])...)
	}
	for _, v := range slices.Backward(order) {
		s.size[v]++
		if parents[v] >= 0 {
			s.size[parents[v]] += s.size[v]
		}
	}
	if len(order) < n {
		return s, fmt.Errorf("forest: the parents of index %d run in a cycle and never reach a root", slices.Index(s.size, 0))
	}
	for v := int32(-1); int(v) < n; v++ {
		slices.SortFunc(s.children(v), func(a, b int32) int { return cmp.Or(cmp.Compare(s.size[b], s.size[a]), cmp.Compare(a, b)) })
	}
	return s, nil
}
