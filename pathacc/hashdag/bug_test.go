package hashdag

import (
	"errors"
	"strings"
	"testing"
)

// indexByPayload goes out of bounds unless the root's payload is 0.
func indexByPayload(r *Reader, root Ref) {
	n := r.OpenAny(root)
	_ = make([]byte, len(n.Payload))[n.Payload[0]]
}

func TestAPanicIsABugUnlessTheNodesAreDamaged(t *testing.T) {
	inHint := func(r *Reader, root Ref) {
		r.Hint(func(unrecorded *Reader) []byte {
			indexByPayload(unrecorded, root)
			return nil
		})
	}
	for _, damaged := range []bool{false, true} {
		var memory Memory
		w := NewWriter(&memory)
		payload := byte(7)
		if damaged {
			payload = 0
		}
		root := w.Add(32, []byte{payload})
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		space := memory.Space()
		proof, _ := space.Prove(nil, root.Ref, func(r *Reader, root Ref) { r.OpenAny(root) })
		errs := map[string]error{}
		if damaged {
			data := space.segments[0].data
			data[len(data)-1] = 7
		} else {
			errs["Verify"] = Verify(root.Label, proof, nil, indexByPayload)
		}
		_, errs["Prove"] = space.Prove(nil, root.Ref, indexByPayload)
		_, errs["a hint"] = space.Prove(nil, root.Ref, inHint)
		errs["Read"] = space.Read(func(r *Reader) { indexByPayload(r, root.Ref) })
		errs["ReadChecked"] = space.ReadChecked(root, indexByPayload)
		for name, err := range errs {
			if errors.Is(err, ErrDamaged) != damaged || errors.Is(err, ErrBug) == damaged {
				t.Errorf("%s, damaged %v: %v", name, damaged, err)
			} else if !damaged && !strings.Contains(err.Error(), "indexByPayload") {
				t.Errorf("%s has no stack: %v", name, err)
			}
		}
	}
}
