package convert

import (
	"fmt"
	"math"
	"slices"

	"github.com/twpayne/go-geom"

	"github.com/geoauth/gisd/geoauth/feature"
)

// wgs84 is the SRID of longitudes and latitudes on WGS 84.
const wgs84 = 4326

// Geom returns a feature's geometry as the go-geom type of the same name, with the SRID 4326.
//
// Its layout is XY, XYZ or XYZM, by its longest position. Each member of a collection has its own. Where only
// some positions have a height or a measure, the others get NaN, since 0 would be a height. A position of
// more than four numbers is an error.
func Geom(f feature.Feature) (geom.T, error) {
	g, err := read(f)
	if err != nil {
		return nil, featureError(f, err)
	}
	if g == nil {
		return nil, nil
	}
	converted, err := g.geom()
	if err != nil {
		return nil, featureError(f, err)
	}
	return geom.SetSRID(converted, wgs84)
}

func (g *geometry) geom() (geom.T, error) {
	layout, err := g.layout()
	if err != nil {
		return nil, err
	}
	f := flattener{stride: layout.Stride()}
	switch g.Type {
	case "Point":
		f.addPoints(g.points)
		return geom.NewPointFlat(layout, f.flat), nil
	case "MultiPoint":
		f.addPoints(g.points)
		return geom.NewMultiPointFlat(layout, f.flat), nil
	case "LineString":
		f.addPoints(g.points)
		return geom.NewLineStringFlat(layout, f.flat), nil
	case "MultiLineString":
		ends := f.addLines(g.lines)
		return geom.NewMultiLineStringFlat(layout, f.flat, ends), nil
	case "Polygon":
		ends := f.addLines(g.lines)
		return geom.NewPolygonFlat(layout, f.flat, ends), nil
	case "MultiPolygon":
		var ends [][]int
		for _, rings := range g.polygons {
			ends = append(ends, f.addLines(rings))
		}
		return geom.NewMultiPolygonFlat(layout, f.flat, ends), nil
	}
	return g.geomCollection()
}

func (g *geometry) geomCollection() (geom.T, error) {
	collection := geom.NewGeometryCollection()
	for _, member := range g.Geometries {
		converted, err := member.geom()
		if err != nil {
			return nil, err
		}
		if err := collection.Push(converted); err != nil {
			return nil, err
		}
	}
	return collection, nil
}

// layout returns the smallest layout that holds each of g's own positions.
func (g *geometry) layout() (geom.Layout, error) {
	lines := slices.Concat(g.polygons...)
	lines = append(lines, g.lines...)
	lines = append(lines, g.points)
	longest := 2
	for _, line := range lines {
		for _, p := range line {
			longest = max(longest, len(p))
		}
	}
	switch longest {
	case 2:
		return geom.XY, nil
	case 3:
		return geom.XYZ, nil
	case 4:
		return geom.XYZM, nil
	}
	return geom.NoLayout, fmt.Errorf("a position has %d numbers, and go-geom knows four: use Orb, which keeps the first two", longest)
}

// A flattener lays positions end to end, stride numbers to each, which is how go-geom keeps them.
type flattener struct {
	stride int
	flat   []float64
}

func (f *flattener) addPoints(points []position) {
	for _, p := range points {
		f.flat = append(f.flat, p...)
		for range f.stride - len(p) {
			f.flat = append(f.flat, math.NaN())
		}
	}
}

// addLines returns the offset in f.flat at which each line ends.
func (f *flattener) addLines(lines [][]position) (ends []int) {
	for _, line := range lines {
		f.addPoints(line)
		ends = append(ends, len(f.flat))
	}
	return ends
}
