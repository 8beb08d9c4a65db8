package hashdag

import "testing"

func TestParentsGivesTheParentInTheRootsOwnVersion(t *testing.T) {
	const leaf, branch, other = 200, 201, 202
	var store Memory
	w := NewWriter(&store)
	a, b := w.Add(leaf, []byte("a")), w.Add(leaf, []byte("b"))
	pair := w.Add(branch, nil, a, b)
	first := w.Add(branch, nil, pair)
	w.Add(other, nil, a)
	w.Close()
	second := w.Add(branch, []byte("second"), pair)
	w.Close()
	abandoned := w.Add(branch, nil, b, a)
	w.Close()
	third := w.Add(branch, []byte("third"), second)
	// Later versions in the same segment.
	turned := w.Add(branch, nil, b, a)
	fourth := w.Add(branch, []byte("fourth"), turned)
	fifth := w.Add(branch, []byte("fifth"), turned)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	for i, c := range []struct{ root, child, want Link }{
		{first, a, pair}, {first, pair, first}, {first, first, Link{}},
		{second, pair, second}, {abandoned, a, abandoned},
		{third, a, pair}, {third, pair, second}, {third, second, third},
		{fourth, a, turned}, {fourth, turned, fourth}, {fifth, turned, fifth},
	} {
		var got Ref
		err := store.Space().Read(func(r *Reader) { got = r.Parents(c.root.Ref, branch).Of(c.child.Ref) })
		if err != nil || got != c.want.Ref {
			t.Errorf("case %d: got %x, %v, want %x", i, got, err, c.want.Ref)
		}
	}
}
