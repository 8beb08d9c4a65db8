//go:build linux

package main

import (
	"bufio"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A generator yields the type and the coordinates of each geometry.
type generator = iter.Seq2[string, []byte]

// layerFiles yields the files given, or else writes each generated layer in turn.
func layerFiles(dir string, given []string) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		for _, path := range given {
			if !yield(path, nil) {
				return
			}
		}
		for _, g := range []struct {
			name       string
			geometries generator
		}{
			{"polygons-1m", polygons(100)}, {"polygons-8m", polygons(282)}, {"polygons-10m", polygons(316)},
			{"points-1m", points(1_000_000)}, {"roads-150k", roads(317)},
		} {
			if len(given) > 0 || !strings.Contains(g.name, *only) {
				continue
			}
			path := filepath.Join(dir, g.name+".geojson")
			if !yield(path, writeLayer(path, g.geometries)) {
				return
			}
		}
	}
}

func writeLayer(path string, geometries generator) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	fmt.Fprint(w, `{"type":"FeatureCollection","features":[`)
	id := 0
	separator := ""
	for kind, coordinates := range geometries {
		id++
		fmt.Fprintf(w, "%s\n"+`{"type":"Feature","id":%d,"properties":{"name":"place %d"},"geometry":{"type":%q,"coordinates":%s}}`,
			separator, id, id, kind, coordinates)
		separator = ","
	}
	fmt.Fprintln(w, "]}")
	return errors.Join(w.Flush(), file.Close())
}

func appendPosition(dst []byte, x, y float64) []byte {
	dst = append(dst, '[')
	dst = feature.AppendNumber(dst, math.Round(x*1e6)/1e6)
	dst = append(dst, ',')
	dst = feature.AppendNumber(dst, math.Round(y*1e6)/1e6)
	return append(dst, ']')
}

// appendNode appends a node of a grid, always moved from its place in the same way.
func appendNode(dst []byte, i, j int, spacing float64) []byte {
	rng := rand.New(rand.NewPCG(uint64(i), uint64(j)))
	return appendPosition(dst, (float64(i)+0.9*rng.Float64())*spacing, (float64(j)+0.9*rng.Float64())*spacing)
}

// polygons tiles 50 degrees square with side×side polygons of 100 vertices, whose shared borders are jagged.
func polygons(side int) generator {
	const steps = 25 // along each of a polygon's four borders
	directions := [4]struct{ i, j int }{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}
	return func(yield func(string, []byte) bool) {
		spacing := 50 / float64(side*steps)
		for n := range side * side {
			i, j := n%side*steps, n/side*steps
			ring := appendNode([]byte("[["), i, j, spacing)
			for k := range 4 * steps {
				direction := directions[k/steps]
				i += direction.i
				j += direction.j
				ring = append(ring, ',')
				ring = appendNode(ring, i, j, spacing)
			}
			if !yield("Polygon", append(ring, "]]"...)) {
				return
			}
		}
	}
}

func points(n int) generator {
	return func(yield func(string, []byte) bool) {
		rng := rand.New(rand.NewPCG(1, 1))
		for range n {
			if !yield("Point", appendPosition(nil, 50*rng.Float64(), 50*rng.Float64())) {
				return
			}
		}
	}
}

// roads is a street grid with blocks of about 100 m, and a quarter of its streets missing.
func roads(side int) generator {
	return func(yield func(string, []byte) bool) {
		rng := rand.New(rand.NewPCG(2, 2))
		for n := range 2 * side * side {
			// Two streets leave each node: one to the east, and then one to the north.
			i, j := n/2%side, n/2/side
			north := n % 2
			line := appendNode([]byte("["), i, j, 0.001)
			line = append(line, ',')
			line = appendNode(line, i+1-north, j+north, 0.001)
			if rng.IntN(4) > 0 && !yield("LineString", append(line, ']')) {
				return
			}
		}
	}
}
