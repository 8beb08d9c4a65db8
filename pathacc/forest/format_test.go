package forest

import (
	"bytes"
	"testing"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Stores and other verifiers rely on these bytes, which follow the package comment.
func TestFormat(t *testing.T) {
	var store hashdag.Memory
	root := build(t, &store, text, []int32{-1, 0, 0}, lettered)

	w := hashdag.NewWriter(new(hashdag.Memory))
	a, b, c := w.Add(25, []byte{0, 0}), w.Add(25, []byte{1, 1}), w.Add(25, []byte{2, 2})
	fork := w.Add(26, []byte{0, 1}, a, w.Add(27, []byte("\x00\x01\x01c"), c))
	solid := w.Add(27, []byte("\x82\x02\x03\x02ba"), w.Add(1, []byte("\x00\x01\x01b"+"\x81\x01a"), b, fork))
	ids := w.Add(2, []byte{0, 1, 0}, w.Add(28, []byte{0, 1, 1}, a, b, c))
	if w.Add(24, nil, ids, w.Add(2, []byte{0x81, 1, 3}, solid)).Label != root.Label {
		t.Error("the nodes are not as specified")
	}
	for id, want := range [][]byte{{0b101}, {0b10}, {0b111}, nil} {
		proof, err := store.Space().Prove(nil, root.Ref, seek(uint64(id)))
		must(t, err)
		if hint, _ := splitProof(proof); !bytes.Equal(hint, want) {
			t.Errorf("vertex %d: got hint %b, want %b", id, hint, want)
		}
	}
}
