package forest

import (
	"errors"
	"fmt"

	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// These errors are facts about the forest, and a walk that meets one proves it.
// An update that returns one has changed nothing.
var (
	ErrMissing      = errors.New("no such vertex")
	ErrExists       = errors.New("the id is in use")
	ErrConnected    = errors.New("the vertices are in one tree")
	ErrNotConnected = errors.New("the vertices are in different trees")
	ErrNoEdge       = errors.New("no edge joins the vertices")
)

// A Vertex is what a forest holds under an id.
type Vertex[P any] struct {
	ID       uint64
	Data     []byte // a few bytes of the caller's; read-only when the forest returns it
	Property P
	Link     hashdag.Link // to a node of the caller's, or zero
}

// A Forest answers queries through one Reader, and lasts as long as that does.
// Updates change it in memory, where queries see them, until [Forest.Save].
type Forest[P any] struct {
	r      *hashdag.Reader
	scheme *pathacc.Scheme[P]
	root   hashdag.Ref

	trees     dashedPath  // the root path
	storedIDs hashdag.Ref // zero once ids has taken its place
	ids       idPath

	edited bool
	moved  movedNodes
}

// Open returns the forest that [Build] or [Forest.Save] wrote at root with the
// same scheme. It opens two nodes.
func Open[P any](r *hashdag.Reader, scheme *pathacc.Scheme[P], root hashdag.Ref) *Forest[P] {
	n := r.Open(root, kindForest)
	return &Forest[P]{r: r, scheme: scheme, root: root, storedIDs: n.Child(0), trees: dashedPaths.Open(r, n.Child(1))}
}

// Save hashes and writes the nodes that updates have made, and returns the new
// root. The version that f was opened on stays readable.
func (f *Forest[P]) Save(w *hashdag.Writer) hashdag.Link {
	if !f.edited {
		return f.r.Link(f.root)
	}
	trees := f.trees.Save(f.r, w)
	if f.storedIDs != 0 {
		return w.Add(kindForest, nil, f.r.Link(f.storedIDs), trees)
	}
	return w.Add(kindForest, nil, f.ids.Save(f.r, w), trees)
}

// Len returns the number of vertices.
func (f *Forest[P]) Len() int { return f.trees.Weight() }

// Trees returns the number of trees.
func (f *Forest[P]) Trees() int { return f.trees.Len() }

// Vertex returns the vertex with the given id, or [ErrMissing].
func (f *Forest[P]) Vertex(id uint64) (Vertex[P], error) {
	way, err := f.find(id)
	if err != nil {
		return Vertex[P]{}, err
	}
	return vertexAt(f.r, way.last().leaf), nil
}

// Root returns the root of id's tree and the number of vertices in that tree.
func (f *Forest[P]) Root(id uint64) (root Vertex[P], size int, err error) {
	way, err := f.find(id)
	if err != nil {
		return root, 0, err
	}
	return f.tail(way[0].solid), way[0].solid.Weight(), nil
}

// Parent returns the neighbour of id towards its root; ok is false for a root.
func (f *Forest[P]) Parent(id uint64) (parent Vertex[P], ok bool, err error) {
	way, err := f.find(id)
	if err != nil {
		return parent, false, err
	}
	parent, ok = f.parent(way)
	return parent, ok, nil
}

// Neighbors yields the parent of id, if any, and then its children, until yield
// returns false. Each costs O(log n). yield may update the forest, and still
// sees the neighbours that id had at first.
func (f *Forest[P]) Neighbors(id uint64, yield func(Vertex[P]) bool) error {
	way, err := f.find(id)
	if err != nil {
		return err
	}
	if parent, ok := f.parent(way); ok && !yield(parent) {
		return nil
	}
	at := way.last()
	if at.index > 0 && !yield(vertexAt(f.r, at.solid.At(f.r, at.index-1))) {
		return nil
	}
	at.dashed.Walk(f.r, 0, nil, func(_ int, leaf dashedPath) bool { return yield(f.tail(f.openSolid(f.r, leaf))) })
	return nil
}

// Descendants yields the vertices below id, each after its parent and with that
// parent's id, and passes over those below any for which yield returns false.
// k vertices cost O(log n) each at worst, and O(log n + k) if none is passed over.
func (f *Forest[P]) Descendants(id uint64, yield func(v Vertex[P], parent uint64) bool) error {
	way, err := f.find(id)
	if err != nil {
		return err
	}
	at := way.last()
	f.descendants(at.solid, at.index+1, 0, func(v Vertex[P], parent uint64) bool { return v.ID == id || yield(v, parent) })
	return nil
}

// descendants goes down the first count leaves of a solid path.
func (f *Forest[P]) descendants(solid pathacc.Path[P], count int, parent uint64, yield func(Vertex[P], uint64) bool) {
	solid.Reverse().Walk(f.r, solid.Len()-count, nil, func(_ int, leaf pathacc.Path[P]) bool {
		k := openFork(f.r, leaf)
		v := readVertex(f.r, k.vertex, leaf.Property())
		if !yield(v, parent) {
			return false
		}
		parent = v.ID
		return k.dashed.Walk(f.r, 0, nil, func(_ int, leaf dashedPath) bool {
			below := f.openSolid(f.r, leaf)
			f.descendants(below, below.Len(), v.ID, yield)
			return true
		})
	})
}

func (f *Forest[P]) parent(way route[P]) (parent Vertex[P], ok bool) {
	if at := way.last(); at.index+1 < at.solid.Len() {
		return vertexAt(f.r, at.solid.At(f.r, at.index+1)), true
	}
	if len(way) > 1 {
		return vertexAt(f.r, way[len(way)-2].leaf), true
	}
	return parent, false
}

// tail returns the vertex of a solid path that is nearest to the root.
func (f *Forest[P]) tail(solid pathacc.Path[P]) Vertex[P] {
	return vertexAt(f.r, solid.At(f.r, solid.Len()-1))
}

func vertexError(id uint64, err error) error { return fmt.Errorf("vertex %d: %w", id, err) }

func pairError(u, v uint64, err error) error { return fmt.Errorf("vertices %d and %d: %w", u, v, err) }
