package forest

import (
	"fmt"

	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

var errNoWayUp = fmt.Errorf("%w, or one segment holds versions of a forest out of order: a vertex has no way to the root", hashdag.ErrDamaged)

// climb appends to chain the nodes from a vertex up to the top of the root path.
// It returns nil if the vertex is missing.
func (f *Forest[P]) climb(chain []pathacc.ID, r *hashdag.Reader, id uint64) []pathacc.ID {
	node, ok := f.lookUp(r, id)
	if !ok {
		return nil
	}
	if f.edited {
		f.noteMoves(r)
	}
	stored := r.Parents(f.root, kindForest, pathacc.KindPath, pathacc.KindBranch, kindFork, kindSolid)
	chain = append(chain, node)
	top := f.trees.ID()
	for node != top {
		parent, moved := f.moved.parent(node)
		if !moved {
			parent = pathacc.ID{Ref: stored.Of(node.Ref)}
			if parent.Ref == 0 {
				r.Fail(errNoWayUp)
			}
		}
		node = parent
		chain = append(chain, node)
	}
	return chain
}

// movedNodes gives the parent of every node whose parent is not yet saved.
type movedNodes struct {
	parents map[pathacc.ID]pathacc.ID
	limit   int // of len(parents), which also counts nodes that updates have dropped
}

func (m *movedNodes) parent(node pathacc.ID) (parent pathacc.ID, ok bool) {
	if m.parents != nil {
		parent, ok = m.parents[node]
	}
	return parent, ok
}

// noteMoves visits the nodes that updates have made since it last ran.
func (f *Forest[P]) noteMoves(r *hashdag.Reader) {
	m := &f.moved
	// Entries of dropped nodes pile up, so the map is rebuilt once it has grown fourfold.
	afresh := len(m.parents) >= m.limit
	if afresh {
		m.parents = make(map[pathacc.ID]pathacc.ID, 64)
	}
	var noteDashed func(leaf dashedPath)
	noteSolid := func(leaf pathacc.Path[P]) {
		if k, ok := leaf.Draft().(*fork); ok {
			m.parents[k.vertex] = leaf.ID()
			note(r, m, k.dashed, leaf.ID(), noteDashed)
		}
	}
	noteDashed = func(leaf dashedPath) { note(r, m, f.openSolid(r, leaf), leaf.ID(), noteSolid) }
	note(r, m, f.trees, pathacc.ID{}, noteDashed)
	if afresh {
		m.limit = 4*len(m.parents) + 4096
	}
}

// note records p's parent. Nodes never change, so it goes on down only if p is
// unsaved and new to it.
func note[P any](r *hashdag.Reader, m *movedNodes, p pathacc.Path[P], parent pathacc.ID, noteLeaf func(pathacc.Path[P])) {
	id := p.ID()
	before := len(m.parents)
	m.parents[id] = parent
	isNew := len(m.parents) > before // which saves a second look-up
	switch {
	case id.Unsaved == nil || !isNew:
		return
	case p.Len() == 1:
		noteLeaf(p)
	default:
		left, right := p.Halves(r)
		note(r, m, left, id, noteLeaf)
		note(r, m, right, id, noteLeaf)
	}
}
