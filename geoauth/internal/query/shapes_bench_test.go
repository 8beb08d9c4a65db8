package query

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

// benchmarkShapes parses and proves questions at random places of a layer over 0..50 in x and y.
func benchmarkShapes(b *testing.B, features []feature.Feature) {
	s := newSite(b, features)
	rng := rand.New(rand.NewPCG(2, 2))
	place := func() feature.Point {
		return feature.Point{X: float64(1e6+rng.IntN(48e6)) / 1e6, Y: float64(1e6+rng.IntN(48e6)) / 1e6}
	}
	near := func(rest string) func() (string, []byte) {
		return func() (string, []byte) {
			p := place()
			return fmt.Sprintf("near?point=%v,%v&%s&", p.X, p.Y, rest), nil
		}
	}
	for _, c := range []struct {
		name     string
		variants int
		question func() (request string, body []byte)
	}{
		{"near-5", 5000, near("k=5")},
		{"near-10km", 5000, near("meters=10000")},
		{"intersects", 5000, func() (string, []byte) { return "intersects?", star(place(), 0.2, 13) }},
		{"intersects-diagonal", 20, func() (string, []byte) { return "intersects?", geometryOf("LineString", place(), place()) }},
		{"intersects-100000", 1, func() (string, []byte) { return "intersects?limit=10000&", star(place(), 3, maxVertices) }},
		{"locate-5000", 10, func() (string, []byte) {
			points := make([]feature.Point, 5000)
			for i := range points {
				points[i] = place()
			}
			return "locate?", geometryOf("MultiPoint", points...)
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			requests, bodies := make([]string, c.variants), make([][]byte, c.variants)
			for i := range requests {
				requests[i], bodies[i] = c.question()
			}
			var answer []byte
			size := 0
			for i := 0; b.Loop(); i++ {
				var err error
				answer, _, err = Prove(answer[:0], posted(b, requests[i%c.variants]+"skipGeometry=true", bodies[i%c.variants]), s.signed, nil)
				if err != nil {
					b.Fatal(err)
				}
				size += len(answer)
			}
			b.ReportMetric(float64(size)/float64(b.N), "answer-B")
		})
	}
}

func BenchmarkShapesOnMillionVertices(b *testing.B) { benchmarkShapes(b, tessellation()) }

func BenchmarkShapesOnMillionPoints(b *testing.B) { benchmarkShapes(b, scatter()) }
