package query

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

// tessellation returns 100×100 polygons with jagged shared borders, a million vertices in all.
func tessellation() (features []feature.Feature) {
	const cells, steps = 100, 25
	vertex := func(b []byte, i, j int) []byte {
		rng := rand.New(rand.NewPCG(uint64(i), uint64(j)))
		place := func(k int) float64 { return math.Round((float64(k)+1.6*rng.Float64())/steps/2*1e6) / 1e6 }
		return append(appendPosition(b, place(i), place(j)), ',')
	}
	for n := range cells * cells {
		i, j := n%cells*steps, n/cells*steps
		b := vertex([]byte(`{"coordinates":[[`), i, j)
		for k := range 4 * steps {
			i, j = i+[]int{1, 0, -1, 0}[k/steps], j+[]int{0, 1, 0, -1}[k/steps]
			b = vertex(b, i, j)
		}
		features = append(features, numbered(n, append(closeWith(b, ']'), `],"type":"Polygon"}`...)))
	}
	return features
}

func scatter() (features []feature.Feature) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 1_000_000 {
		b := appendPosition([]byte(`{"coordinates":`), float64(rng.IntN(50e6))/1e6, float64(rng.IntN(50e6))/1e6)
		features = append(features, numbered(n, append(b, `,"type":"Point"}`...)))
	}
	return features
}

func numbered(n int, geometry []byte) feature.Feature {
	return feature.Feature{ID: fmt.Append(nil, n), Properties: fmt.Appendf(nil, `{"name":"place %d"}`, n), Geometry: geometry}
}

// benchmark builds a layer over 0..50 in x and y, then proves and verifies each
// form of question at random places. A form takes x, y, x+0.5 and y+0.5.
func benchmark(b *testing.B, features []feature.Feature, forms map[string]string) {
	var s *site
	b.Run("build", func(b *testing.B) {
		for b.Loop() {
			s = newSite(b, features)
		}
		size := s.memory.Size()
		for _, f := range features {
			size -= len(f.AppendJSON(nil))
		}
		b.ReportMetric(float64(size)/1e6, "MB-beside-text")
	})
	if s == nil {
		s = newSite(b, features)
	}
	for name, form := range forms {
		rng := rand.New(rand.NewPCG(2, 2))
		queries := make([]*Query, 20_000)
		for i := range queries {
			x, y := 49*rng.Float64(), 49*rng.Float64()
			queries[i] = parse(b, fmt.Sprintf(form, x, y, x+0.5, y+0.5))
		}
		s.proveAndVerify(b, name, queries)
	}
}

func (s *site) proveAndVerify(b *testing.B, name string, queries []*Query) {
	b.Run(name+"/prove", func(b *testing.B) {
		var answer []byte
		for i := 0; b.Loop(); i++ {
			answer, _, _ = Prove(answer[:0], queries[i%len(queries)], s.signed, nil)
		}
	})
	b.Run(name+"/verify", func(b *testing.B) {
		answers, size := make([][]byte, 500), 0
		for i := range answers {
			answers[i] = s.prove(b, queries[i])
		}
		for i := 0; b.Loop(); i++ {
			claim, _, err := s.verify(queries[i%len(answers)], answers[i%len(answers)])
			if err != nil {
				b.Fatal(err)
			}
			size += len(claim.Nodes)
		}
		b.ReportMetric(float64(size)/float64(b.N), "proof-B")
	})
}

var (
	polygonForms = map[string]string{
		"locate":    "locate?skipGeometry=true&point=%[1]v,%[2]v",
		"ray":       "ray?skipGeometry=true&from=%v,%v&toward=%v,%v",
		"crossings": "crossings?skipGeometry=true&from=%v,%v&to=%v,%v",
		"items":     "items?skipGeometry=true&bbox=%v,%v,%v,%v",
	}
	pointForms = map[string]string{
		"box-of-100": "items?bbox=%v,%v,%v,%v",
		"count":      "count?bbox=%v,%v,%v,%v",
		"nearest":    "nearest?k=5&point=%[1]v,%[2]v",
	}
)

func BenchmarkMillionVertices(b *testing.B) { benchmark(b, tessellation(), polygonForms) }

func BenchmarkMillionPoints(b *testing.B) { benchmark(b, scatter(), pointForms) }
