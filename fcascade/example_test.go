package fcascade_test

import (
	"fmt"

	"github.com/geoauth/gisd/fcascade"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Each station has a catalog of departures. One proof gives the next departure
// from every station on a journey.
func Example() {
	departures := func(station string, hours ...float64) (catalog []fcascade.Entry[float64]) {
		for _, hour := range hours {
			catalog = append(catalog, fcascade.Entry[float64]{Key: hour, Value: []byte(station)})
		}
		return catalog
	}
	var memory hashdag.Memory
	w := hashdag.NewWriter(&memory)
	b := fcascade.NewBuilder(w, fcascade.Floats{}, 4)
	port := b.Vertex(departures("port", 6, 12, 18), nil)
	hill := b.Vertex(departures("hill", 7, 9), nil, port)
	lake := b.Vertex(departures("lake", 8, 11, 14), nil, port)
	root := b.Source(departures("centre", 5, 10, 15), nil, hill, lake)
	if err := w.Close(); err != nil {
		panic(err)
	}

	var found []fcascade.Position[float64]
	walk := func(r *hashdag.Reader, root hashdag.Ref) {
		search := fcascade.AtLeast(r, fcascade.Floats{}, 10)
		found = search.Locate(root, []fcascade.Step{{From: 0, Child: 1}, {From: 1, Child: 0}})
	}
	proof, _ := memory.Space().Prove(nil, root.Ref, walk)
	if hashdag.Verify(root.Label, proof, nil, walk) == nil {
		for _, p := range found {
			fmt.Printf("%s at %v\n", p.Value, p.Key)
		}
	}
	// Output:
	// centre at 10
	// lake at 11
	// port at 12
}
