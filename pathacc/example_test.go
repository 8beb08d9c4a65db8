package pathacc_test

import (
	"fmt"
	"log"

	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A railway's source publishes the length of each leg, and a mirror proves the
// length of a journey and the leg on which a given kilometre lies.
func Example() {
	const kindLeg = 200
	kilometres := &pathacc.Scheme[int]{
		Join:   func(a, b int) int { return a + b },
		Append: hashdag.AppendInt,
		Read: func(f hashdag.Fields) (int, hashdag.Fields) {
			km := f.Int()
			return km, f
		},
	}

	var store hashdag.Memory
	w := hashdag.NewWriter(&store)
	var legs []pathacc.Leaf[int]
	for i, km := range []int{12, 30, 7, 41, 18} {
		leg := w.Add(kindLeg, fmt.Appendf(nil, "leg %c", 'A'+i))
		legs = append(legs, pathacc.Leaf[int]{Link: leg, Property: km})
	}
	root := kilometres.Build(w, legs)
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	var journey int
	var name string
	query := func(r *hashdag.Reader, root hashdag.Ref) {
		line := kilometres.Open(r, root)
		journey = line.Range(r, 1, 4)
		km := 45
		_, leg := line.Locate(r, func(left, _ pathacc.Path[int]) bool {
			if km < left.Property() {
				return false
			}
			km -= left.Property()
			return true
		})
		name = string(r.Open(leg.Ref(), kindLeg).Payload)
	}
	proof, err := store.Space().Prove(nil, root.Ref, query)
	if err != nil {
		log.Fatal(err)
	}
	err = hashdag.Verify(root.Label, proof, nil, query)
	fmt.Println(journey, name, err)
	// Output: 78 leg C <nil>
}
