package forest

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// splitProof returns the only hint of a proof, and its nodes.
func splitProof(proof []byte) (hint, nodes []byte) {
	f := hashdag.Fields(proof[2:])
	hint = f.Bytes(f.Int())
	return hint, f
}

func joinProof(hint, nodes []byte) []byte {
	return slices.Concat(hashdag.AppendInt([]byte{1, 1}, len(hint)), hint, nodes)
}

func seek(id uint64) func(*hashdag.Reader, hashdag.Ref) {
	return func(r *hashdag.Reader, root hashdag.Ref) { _, _ = Open(r, text, root).Vertex(id) }
}

func TestMirrorCannotPassOneVertexOffAsAnother(t *testing.T) {
	const n = 40
	var store hashdag.Memory
	root := build(t, &store, text, streets.parents(n, rand.New(rand.NewPCG(1, 13))), lettered)
	for proved := range uint64(n + 1) {
		proof, err := store.Space().Prove(nil, root.Ref, seek(proved))
		must(t, err)
		for asked := range uint64(n + 1) {
			if err := hashdag.Verify(root.Label, proof, nil, seek(asked)); (err == nil) != (asked == proved) {
				t.Fatalf("the proof of %d, asked for %d: got %v", proved, asked, err)
			}
		}
	}
}

func TestMirrorCannotCallAVertexMissing(t *testing.T) {
	var store hashdag.Memory
	root := build(t, &store, text, streets.parents(40, rand.New(rand.NewPCG(1, 14))), lettered)
	for id := range uint64(40) {
		// It gives the hint for a missing vertex, and just the nodes that go with one.
		proof, err := store.Space().Prove(nil, root.Ref, func(r *hashdag.Reader, root hashdag.Ref) {
			r.Hint(func(*hashdag.Reader) []byte { return nil })
			Open(r, text, root).lookUp(r, id)
		})
		must(t, err)
		if err := hashdag.Verify(root.Label, proof, nil, seek(id)); !errors.Is(err, errBadHint) {
			t.Fatalf("vertex %d: got %v", id, err)
		}
	}
}

func TestOnlyOneHintIsAccepted(t *testing.T) {
	for _, n := range []int{0, 1, 2, 40} {
		var store hashdag.Memory
		root := build(t, &store, text, streets.parents(n, rand.New(rand.NewPCG(1, 15))), lettered)
		for id := 0; id <= n; id += 7 {
			proof, err := store.Space().Prove(nil, root.Ref, seek(uint64(id)))
			must(t, err)
			honest, nodes := splitProof(proof)
			hints := [][]byte{nil, honest, slices.Concat(honest, []byte{0}), slices.Concat(honest, []byte{1})}
			for bits := range 256 {
				hints = append(hints, []byte{byte(bits)}, []byte{byte(bits), 1}, []byte{byte(bits), 2})
			}
			for _, hint := range hints {
				err := hashdag.Verify(root.Label, joinProof(hint, nodes), nil, seek(uint64(id)))
				if (err == nil) != bytes.Equal(hint, honest) || errors.Is(err, hashdag.ErrDamaged) {
					t.Fatalf("vertex %d of %d, hint %08b for %08b: got %v", id, n, hint, honest, err)
				}
			}
		}
	}
}

func TestMirrorCannotAnswerFromAForestOfItsOwn(t *testing.T) {
	var store hashdag.Memory
	parents := streets.parents(40, rand.New(rand.NewPCG(1, 16)))
	root := build(t, &store, text, parents, lettered)
	query := func(r *hashdag.Reader, root hashdag.Ref) { _, _ = Open(r, text, root).Path(3, 39) }
	for name, lie := range map[string]func(*Forest[string]) error{
		"an edge less":     func(f *Forest[string]) error { return f.Cut(39, uint64(parents[39])) },
		"another property": func(f *Forest[string]) error { return f.Update(Vertex[string]{ID: 0, Data: []byte{0}, Property: "z"}) },
		"other data":       func(f *Forest[string]) error { return f.Update(Vertex[string]{ID: 0, Property: "a"}) },
	} {
		forged := edit(t, &store, text, root, func(f *Forest[string]) { must(t, lie(f)) })
		proof, err := store.Space().Prove(nil, forged.Ref, query)
		must(t, err)
		if err := hashdag.Verify(root.Label, proof, nil, query); !errors.Is(err, hashdag.ErrMismatch) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
