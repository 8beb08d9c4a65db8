package hashdag_test

import (
	"fmt"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

func Example() {
	const word, list hashdag.Kind = 32, 33

	// The source writes a graph and vouches for root.Label.
	var memory hashdag.Memory
	w := hashdag.NewWriter(&memory)
	root := w.Add(list, nil, w.Add(word, []byte("north")), w.Add(word, []byte("south")))
	if err := w.Close(); err != nil {
		panic(err)
	}

	var got string
	child := func(i int) func(*hashdag.Reader, hashdag.Ref) {
		return func(r *hashdag.Reader, root hashdag.Ref) {
			n := r.Open(root, list)
			got = string(r.Open(n.Child(i), word).Payload)
		}
	}
	// A mirror records the walk, and a user replays it.
	proof, _ := memory.Space().Prove(nil, root.Ref, child(1))
	fmt.Println(hashdag.Verify(root.Label, proof, nil, child(1)), got)
	fmt.Println(hashdag.Verify(root.Label, proof, nil, child(0)))
	// Output:
	// <nil> south
	// the proof leaves out a part that the query needs
}
