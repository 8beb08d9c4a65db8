package shapefile

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// parcels makes a layer with typical attributes around (x, y), in coordinates that use all 17 digits.
func parcels(count, vertices int, x, y, extent float64) folder {
	rng := rand.New(rand.NewPCG(1, 2))
	var records [][]byte
	var rows []string
	for i := range count {
		cx, cy := x+extent*rng.Float64(), y+extent*rng.Float64()
		var xy []float64
		for j := range vertices - 1 {
			sin, cos := math.Sincos(-2 * math.Pi * float64(j) / float64(vertices))
			xy = append(xy, cx+cos*extent/1000, cy+sin*extent/1000)
		}
		if vertices == 1 {
			records = append(records, pointShape(typePoint, cx, cy))
		} else {
			records = append(records, shape(typePolygon, append(xy, xy[:2]...)))
		}
		rows = append(rows, fmt.Sprintf("|%10d|Parcel %d|%19.8f|20240131", i, i, 1e4*rng.Float64()))
	}
	columns := []column{{"id", 'N', 10}, {"name", 'C', 80}, {"area", 'N', 19}, {"surveyed", 'D', 8}}
	return layer(records...).set("a.dbf", dbf(0, columns, rows...))
}

func BenchmarkRead(b *testing.B) {
	for _, c := range []reading{
		{name: "points", files: parcels(50_000, 1, 10, 50, 1)},
		{name: "buildings", files: parcels(30_000, 8, 10, 50, 1)},
		{name: "polygons", files: parcels(2000, 250, 10, 50, 1)},
		{name: "buildings-UTM", files: parcels(30_000, 8, 5e5, 55e5, 1e5), options: in(b, "EPSG:32632")},
		{name: "polygons-UTM", files: parcels(2000, 250, 5e5, 55e5, 1e5), options: in(b, "EPSG:32632")},
		{name: "polygons-shifted", files: parcels(2000, 250, 4e5, 3e5, 1e5), options: in(b, "EPSG:27700")},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(len(c.files["a.shp"]) + len(c.files["a.shx"]) + len(c.files["a.dbf"])))
			b.ReportAllocs()
			for b.Loop() {
				if _, _, err := read(c.files.fs(), c.options); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
