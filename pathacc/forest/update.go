package forest

import (
	"bytes"

	"github.com/geoauth/gisd/pathacc"
)

// NewTree adds a tree of one vertex, or returns [ErrExists].
func (f *Forest[P]) NewTree(v Vertex[P]) error {
	if _, ok := f.lookUp(f.r, v.ID); ok {
		return vertexError(v.ID, ErrExists)
	}
	node := draftVertex(v)
	f.setID(v.ID, node)
	f.setTrees(f.trees.Concat(f.r, dashedLeaf(f.solidLeaf(fork{vertex: node}, v.Property))))
	return nil
}

// DestroyTree removes the whole tree that holds id. Freeing their ids costs
// O(log n) for each of its vertices.
func (f *Forest[P]) DestroyTree(id uint64) error {
	way, err := f.find(id)
	if err != nil {
		return err
	}
	f.freeIDs(way[0].solid)
	f.setTrees(f.trees.Replace(f.r, way[0].slot, dashedPath{}))
	return nil
}

func (f *Forest[P]) freeIDs(solid pathacc.Path[P]) {
	solid.Walk(f.r, 0, nil, func(_ int, leaf pathacc.Path[P]) bool {
		f.setID(vertexAt(f.r, leaf).ID, pathacc.ID{})
		return openFork(f.r, leaf).dashed.Walk(f.r, 0, nil, func(_ int, leaf dashedPath) bool {
			f.freeIDs(f.openSolid(f.r, leaf))
			return true
		})
	})
}

// Update replaces the data, property and link of the vertex v.ID. Its edges stay.
func (f *Forest[P]) Update(v Vertex[P]) error {
	way, err := f.find(v.ID)
	if err != nil {
		return err
	}
	at := way.last()
	if old := vertexAt(f.r, at.leaf); old.Link.Label != v.Link.Label || !bytes.Equal(old.Data, v.Data) {
		at.vertex = draftVertex(v)
		f.setID(v.ID, at.vertex)
	}
	f.replace(way, at.solid.Replace(f.r, at.index, f.solidLeaf(at.fork, v.Property)))
	return nil
}

// Link joins the trees of any two vertices by an edge between them, or returns
// [ErrConnected]. The larger tree keeps its root, and v's does if they are equal.
func (f *Forest[P]) Link(u, v uint64) error {
	child, parent, err := f.findBoth(u, v)
	if err != nil {
		return err
	}
	if child[0].slot == parent[0].slot {
		return pairError(u, v, ErrConnected)
	}
	if child[0].solid.Weight() > parent[0].solid.Weight() {
		child, parent = parent, child
	}
	at := parent.last()
	dashed := at.dashed.Concat(f.r, dashedLeaf(f.evert(child)))
	leaf := f.solidLeaf(fork{at.vertex, dashed}, at.leaf.Property())
	f.replace(parent, f.conceal(at.solid.Replace(f.r, at.index, leaf), at.index))
	f.setTrees(f.trees.Replace(f.r, child[0].slot, dashedPath{}))
	return nil
}

// Cut removes the edge between u and v, or returns [ErrNoEdge]. The one that was
// the child becomes the root of a new tree.
func (f *Forest[P]) Cut(u, v uint64) error {
	child, parent, err := f.findBoth(u, v)
	if err != nil {
		return err
	}
	if child[0].slot != parent[0].slot || f.path(child, parent).Len() != 2 {
		return pairError(u, v, ErrNoEdge)
	}
	if child.depth() < parent.depth() {
		child = parent
	}
	below, above := child.last().solid.Split(f.r, child.last().index+1)
	f.replace(child, f.conceal(above, 0))
	f.setTrees(f.trees.Concat(f.r, dashedLeaf(below)))
	return nil
}

// Reroot makes id the root of its tree.
func (f *Forest[P]) Reroot(id uint64) error {
	way, err := f.find(id)
	if err == nil && way.depth() > 1 {
		f.replace(way[:1], f.evert(way))
	}
	return err
}

func (f *Forest[P]) setTrees(trees dashedPath) {
	f.trees = trees
	f.edited = true
}
