package hashdag

import "testing"

// Large and small proofs take their memory from different pools, and must leave nothing in them.
func TestLargeAndSmallProofsInTurn(t *testing.T) {
	var memory Memory
	w := NewWriter(&memory)
	leaves := make([]Link, largeTable/2)
	for i := range leaves {
		leaves[i] = w.Add(1, AppendInt(nil, i))
	}
	root := w.Add(2, nil, leaves...)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	for _, stride := range []int{1, 1000, 2, 7000, 1} {
		walk := func(r *Reader, root Ref) {
			n := r.Open(root, 2)
			for i := 0; i < n.Len(); i += stride {
				r.Open(n.Child(i), 1)
			}
		}
		proof, err := memory.Space().Prove(nil, root.Ref, walk)
		if err == nil {
			err = Verify(root.Label, proof, nil, walk)
		}
		if err != nil {
			t.Fatalf("every %d leaves: %v", stride, err)
		}
	}
}
