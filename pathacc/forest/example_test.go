package forest_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A source publishes two networks of relays and then joins them. A mirror proves
// the way from one relay to another, and the delay along it.
func Example() {
	delays := &pathacc.Scheme[int]{
		Join:   func(a, b int) int { return a + b },
		Append: hashdag.AppendInt,
		Read: func(f hashdag.Fields) (int, hashdag.Fields) {
			delay := f.Int()
			return delay, f
		},
	}
	names := []string{"Oslo", "Bergen", "Bodø", "Visby", "Kalmar"}

	var store hashdag.Memory
	w := hashdag.NewWriter(&store)
	root, err := forest.Build(w, delays, []int32{-1, 0, 0, -1, 3}, func(i int) forest.Vertex[int] {
		return forest.Vertex[int]{ID: uint64(i), Data: []byte(names[i]), Property: 10 + i}
	})
	if err = errors.Join(err, w.Close()); err != nil {
		log.Fatal(err)
	}
	err = store.Space().Read(func(r *hashdag.Reader) {
		f := forest.Open(r, delays, root.Ref)
		if err := f.Link(0, 4); err != nil {
			r.Fail(err)
		}
		root = f.Save(w)
	})
	if err = errors.Join(err, w.Close()); err != nil {
		log.Fatal(err)
	}

	var way []string
	var delay int
	query := func(r *hashdag.Reader, root hashdag.Ref) {
		path, err := forest.Open(r, delays, root).Path(1, 3)
		if err != nil {
			r.Fail(err)
		}
		way, delay = nil, path.Property()
		path.Walk(nil, func(_ int, v forest.Vertex[int]) bool {
			way = append(way, string(v.Data))
			return true
		})
	}
	proof, err := store.Space().Prove(nil, root.Ref, query)
	if err != nil {
		log.Fatal(err)
	}
	err = hashdag.Verify(root.Label, proof, nil, query)
	fmt.Println(way, delay, err)
	// Output: [Bergen Oslo Kalmar Visby] 48 <nil>
}
