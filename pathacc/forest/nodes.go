package forest

import (
	"bytes"
	"encoding/binary"

	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	kindForest hashdag.Kind = 24 + iota
	kindVertex
	kindFork
	kindSolid
	kindIDs
)

// payloadSize is room for most payloads.
const payloadSize = 128

// A dashedPath lists solid paths. The root path is one too.
type dashedPath = pathacc.Path[struct{}]

var dashedPaths = &pathacc.Scheme[struct{}]{
	Join:   func(_, _ struct{}) struct{} { return struct{}{} },
	Append: func(dst []byte, _ struct{}) []byte { return dst },
	Read:   func(f hashdag.Fields) (struct{}, hashdag.Fields) { return struct{}{}, f },
}

// A vertexDraft is a vertex's own node, which both its path and the ids link to.
// It outlives every change to the shape of its tree.
type vertexDraft struct {
	id      uint64
	data    []byte
	link    hashdag.Link
	savedBy *hashdag.Writer
	saved   hashdag.Link
}

func draftVertex[P any](v Vertex[P]) pathacc.ID {
	return pathacc.ID{Unsaved: &vertexDraft{id: v.ID, data: bytes.Clone(v.Data), link: v.Link}}
}

// Save implements [pathacc.Draft].
func (d *vertexDraft) Save(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
	if d.savedBy != w {
		d.saved = writeVertex(w, d.id, d.data, d.link)
		d.savedBy = w
	}
	return d.saved
}

func writeVertex(w *hashdag.Writer, id uint64, data []byte, link hashdag.Link) hashdag.Link {
	payload := binary.AppendUvarint(make([]byte, 0, payloadSize), id)
	payload = append(payload, data...)
	if link.Ref == 0 {
		return w.Add(kindVertex, payload)
	}
	return w.Add(kindVertex, payload, link)
}

func saveVertex(r *hashdag.Reader, w *hashdag.Writer, node pathacc.ID) hashdag.Link {
	if d, ok := node.Unsaved.(*vertexDraft); ok {
		return d.Save(r, w)
	}
	return r.Link(node.Ref)
}

func readVertex[P any](r *hashdag.Reader, node pathacc.ID, property P) Vertex[P] {
	if d, ok := node.Unsaved.(*vertexDraft); ok {
		return Vertex[P]{d.id, d.data, property, d.link}
	}
	n := r.Open(node.Ref, kindVertex)
	f := hashdag.Fields(n.Payload)
	id := f.Uvarint()
	v := Vertex[P]{ID: id, Data: f, Property: property}
	if n.Len() > 0 {
		v.Link = r.Link(n.Child(0))
	}
	return v
}

// A fork is a vertex with its dashed path, which may be empty.
type fork struct {
	vertex pathacc.ID
	dashed dashedPath
}

// Save implements [pathacc.Draft].
func (k *fork) Save(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
	payload, top := k.dashed.SaveEmbedded(make([]byte, 0, payloadSize), r, w)
	return w.Add(kindFork, payload, saveVertex(r, w, k.vertex), top)
}

// openFork reads a leaf of a solid path.
func openFork[P any](r *hashdag.Reader, leaf pathacc.Path[P]) fork {
	if leaf.Weight() == 1 {
		return fork{vertex: leaf.ID()}
	}
	if k, ok := leaf.Draft().(*fork); ok {
		return *k
	}
	n := r.Open(leaf.Ref(), kindFork)
	dashed, _ := dashedPaths.OpenEmbedded(n.Payload, n.Child(1))
	return fork{pathacc.ID{Ref: n.Child(0)}, dashed}
}

// solidLeaf makes a leaf of a solid path.
func (f *Forest[P]) solidLeaf(k fork, property P) pathacc.Path[P] {
	if k.dashed.Len() > 0 {
		return f.scheme.Drafted(&k, property, 1+k.dashed.Weight())
	}
	if d, ok := k.vertex.Unsaved.(*vertexDraft); ok {
		return f.scheme.Drafted(d, property, 1)
	}
	return f.scheme.Single(pathacc.Leaf[P]{Link: f.r.Link(k.vertex.Ref), Property: property})
}

func vertexAt[P any](r *hashdag.Reader, leaf pathacc.Path[P]) Vertex[P] {
	return readVertex(r, openFork(r, leaf).vertex, leaf.Property())
}

type solidDraft[P any] struct{ solid pathacc.Path[P] }

// Save implements [pathacc.Draft].
func (d *solidDraft[P]) Save(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
	payload, top := d.solid.SaveEmbedded(make([]byte, 0, payloadSize), r, w)
	return w.Add(kindSolid, payload, top)
}

// dashedLeaf makes the leaf of a dashed path that holds solid, or none if that is empty.
func dashedLeaf[P any](solid pathacc.Path[P]) dashedPath {
	if solid.Len() == 0 {
		return dashedPath{}
	}
	return dashedPaths.Drafted(&solidDraft[P]{solid}, struct{}{}, solid.Weight())
}

// openSolid reads a leaf of a dashed path.
func (f *Forest[P]) openSolid(r *hashdag.Reader, leaf dashedPath) pathacc.Path[P] {
	if d, ok := leaf.Draft().(*solidDraft[P]); ok {
		return d.solid
	}
	n := r.Open(leaf.Ref(), kindSolid)
	solid, _ := f.scheme.OpenEmbedded(n.Payload, n.Child(0))
	return solid
}
