package ingest

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// benchmarkText reads a file of items, each of which has a number and one or more random positions.
func benchmarkText(b *testing.B, whole, item, position string, items, positions int) {
	rng := rand.New(rand.NewPCG(1, 2))
	var body strings.Builder
	for i := range items {
		var shape strings.Builder
		for range positions {
			fmt.Fprintf(&shape, position, rng.Float64()*170, rng.Float64()*80)
		}
		fmt.Fprintf(&body, item, i, strings.TrimSuffix(shape.String(), ","))
	}
	text := fmt.Sprintf(whole, &body)
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Read(strings.NewReader(text), Options{}); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkCSV(b *testing.B) {
	b.Run("points", func(b *testing.B) {
		benchmarkText(b, "name,population,lon,lat\n%s", "Place %[1]d,%[1]d,%s\n", "%.6f,%.6f", 100_000, 1)
	})
	b.Run("WKT", func(b *testing.B) {
		benchmarkText(b, "name,WKT\n%s", "Road %d,\"LINESTRING (%s)\"\n", "%.6f %.6f,", 5000, 100)
	})
}

func BenchmarkKML(b *testing.B) {
	b.Run("points", func(b *testing.B) {
		benchmarkText(b, kmlOf("%s"), "<Placemark><name>Place %d</name><Point><coordinates>%s</coordinates></Point></Placemark>\n", "%.6f,%.6f", 50_000, 1)
	})
	b.Run("lines", func(b *testing.B) {
		benchmarkText(b, kmlOf("%s"), "<Placemark><name>Road %d</name><LineString><coordinates>%s</coordinates></LineString></Placemark>\n", "%.6f,%.6f ", 5000, 100)
	})
}

func BenchmarkGPX(b *testing.B) {
	benchmarkText(b, gpxOf("%s"), "<trk><name>Walk %d</name><trkseg>%s</trkseg></trk>\n", `<trkpt lon="%.6f" lat="%.6f"><ele>12.5</ele></trkpt>`, 1000, 100)
}
