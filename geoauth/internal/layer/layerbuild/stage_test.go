package layerbuild

import (
	"errors"
	"testing"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

func TestStagedNodesMoveUnderOtherIDs(t *testing.T) {
	for _, twoSegments := range []bool{false, true} {
		var staged stage
		w := hashdag.NewWriter(&staged)
		leaf := w.Add(200, []byte("leaf"))
		var err error
		if twoSegments {
			err = w.Close()
		}
		root := w.Add(201, nil, leaf)

		var memory hashdag.Memory
		older := hashdag.NewWriter(&memory)
		older.Add(200, []byte("older"))
		err = errors.Join(err, w.Close(), older.Close())
		moved, moveErr := staged.moveTo(&memory, root)
		var got string
		readErr := memory.Space().ReadChecked(hashdag.Link{Ref: moved.Ref, Label: root.Label}, func(r *hashdag.Reader, ref hashdag.Ref) {
			n := r.Open(ref, 201)
			got = string(r.Open(n.Child(0), 200).Payload)
		})
		if err := errors.Join(err, moveErr, readErr); err != nil || got != "leaf" {
			t.Errorf("two segments %t: read %q, %v", twoSegments, got, err)
		}
	}
}
