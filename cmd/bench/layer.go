//go:build linux

package main

import (
	"errors"
	"math"
	"math/rand/v2"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest"
)

// A layer is what the benchmark must know of a file to ask about it.
type layer struct {
	name, path string
	kind       feature.PartKind // of its first part: points, lines or polygons
	vertices   int
	named      bool // whether its first feature has the name that a generated one has
	extent     feature.Box
	places     []feature.Point   // a sample of its vertices
	squares    []square          // of a layer of points: each holds 100
	lines      [][]feature.Point // of a road network
}

func readLayer(path string) (*layer, error) {
	file, err := ingest.ReadFile(path, ingest.Options{})
	if err != nil {
		return nil, err
	}
	l := &layer{name: ingest.LayerName(path), path: path, extent: feature.BoxOf()}
	rng := rand.New(rand.NewPCG(3, 3))
	for _, f := range file.Features {
		shape, err := feature.ParseShape(f.Geometry)
		if err != nil {
			return nil, err
		}
		for _, part := range shape.Parts {
			if l.vertices == 0 {
				l.kind = part.Kind
			}
			l.vertices += len(part.Points)
			l.extent = l.extent.Union(feature.BoxOf(part.Points...))
			l.places = append(l.places, part.Points[rng.IntN(len(part.Points))])
			if part.Kind == feature.Line {
				l.lines = append(l.lines, part.Points)
			}
		}
	}
	if l.vertices == 0 {
		return nil, errors.New("it has no geometry")
	}
	if l.kind == feature.Points {
		l.squares = squaresOf(l.places, 100)
	}
	l.named = string(feature.Member(file.Features[0].Properties, "name")) == `"place 1"`
	return l, nil
}

// near returns a place within a hundredth of the layer's width of another.
func (l *layer) near(p feature.Point, rng *rand.Rand) feature.Point {
	reach := (l.extent.E - l.extent.W) / 100
	move := func(v, limit float64) float64 { return coordinate(v+reach*(2*rng.Float64()-1), limit) }
	return feature.Point{X: move(p.X, 180), Y: move(p.Y, 90)}
}

// coordinate keeps v within ±limit, and rounds it to six decimals.
func coordinate(v, limit float64) float64 { return math.Round(max(-limit, min(limit, v))*1e6) / 1e6 }

// place returns a place near the data.
func (l *layer) place(rng *rand.Rand) feature.Point {
	return l.near(l.places[rng.IntN(len(l.places))], rng)
}

// segments cuts the lines where they meet, and yields each piece with the numbers of its ends.
func (l *layer) segments(yield func(from, to int, points []feature.Point) error) error {
	visits := map[feature.Point]int{}
	ids := map[feature.Point]int{}
	for _, line := range l.lines {
		for _, p := range line {
			visits[p]++
		}
		visits[line[0]]++
		visits[line[len(line)-1]]++
	}
	id := func(p feature.Point) int {
		if ids[p] == 0 {
			ids[p] = len(ids) + 1
		}
		return ids[p]
	}
	for _, line := range l.lines {
		for start, i := 0, 1; i < len(line); i++ {
			if visits[line[i]] > 1 {
				if err := yield(id(line[start]), id(line[i]), line[start:i+1]); err != nil {
					return err
				}
				start = i
			}
		}
	}
	return nil
}
