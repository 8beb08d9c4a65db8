package shapefile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// Shape types. Adding 10 gives the form with heights, adding 20 the one with measures.
const (
	typeNull       = 0
	typePoint      = 1
	typeLine       = 3
	typePolygon    = 5
	typeMultiPoint = 8
	typeMultiPatch = 31
)

// noData is the format's bound below which a number means that there is none.
const noData = -1e38

var errCounts = errors.New("the shape counts more parts or points than its record holds: export the file again")

type point = feature.Point

// A span is the points [start, end) of one part.
type span struct{ start, end int }

// geometry decodes records. Its slices describe the current one.
type geometry struct {
	out    *sink.Sink
	nester nester

	source  []point
	heights []float64 // one for each point, or none
	parts   []span    // none is empty
	shape   sink.Geometry
}

// read returns the shape of a record, which is valid until the next call, or nil if it is null or empty.
func (g *geometry) read(content []byte) (*sink.Geometry, error) {
	kind, err := g.decode(content)
	if err != nil || len(g.source) == 0 {
		return nil, err
	}
	g.shape = sink.Geometry{Points: g.source, Heights: g.heights, Parts: g.shape.Parts[:0], Rewind: true}
	switch kind {
	case typePoint:
		g.shape.Type = sink.Point
	case typeMultiPoint:
		g.shape.Type = sink.MultiPoint
	case typeLine:
		g.addLines()
	default:
		err = g.addPolygons()
	}
	return &g.shape, err
}

func (g *geometry) addPart(part span, hole bool) {
	g.shape.Parts = append(g.shape.Parts, sink.Part{Start: part.start, End: part.end, Hole: hole})
}

func (g *geometry) addLines() {
	g.shape.Type = sink.LineString
	if len(g.parts) > 1 {
		g.shape.Type = sink.MultiLineString
	}
	for _, line := range g.parts {
		g.addPart(line, false)
	}
}

func (g *geometry) addPolygons() error {
	shells, err := g.nester.nest(g.source, g.parts, g.out.Tally)
	if err != nil {
		return err
	}
	g.shape.Type = sink.Polygon
	if len(shells) > 1 {
		g.shape.Type = sink.MultiPolygon
	}
	for _, shell := range shells {
		g.addPart(shell.span, false)
		for hole := shell.nextHole; hole != nil; hole = hole.nextHole {
			g.addPart(hole.span, true)
		}
	}
	return nil
}

// decode fills source, heights and parts, and returns the plain form of the shape's type.
func (g *geometry) decode(content []byte) (kind uint32, err error) {
	g.source = g.source[:0]
	g.heights = g.heights[:0]
	g.parts = g.parts[:0]
	if len(content) < 4 {
		return 0, errors.New("the record is too short to hold a shape: export the file again")
	}
	code := binary.LittleEndian.Uint32(content)
	body := content[4:]
	const box, bounds = 32, 16 // bytes of the bounding box before the counts, and of the range before the heights
	var parts, points, heightsAt int64
	var start int64 // of the points
	kind = code % 10
	switch {
	case code == typeNull:
		return typeNull, nil
	case code == typeMultiPatch:
		return 0, errMultiPatch
	case code > 30 || kind != typePoint && kind != typeLine && kind != typePolygon && kind != typeMultiPoint:
		return 0, fmt.Errorf("%d is not a shape type: export the file again", code)
	case kind == typePoint:
		points = 1
		heightsAt = 16
	case kind == typeMultiPoint && len(body) >= box+4:
		points = countAt(body[box:])
		start = box + 4
		heightsAt = start + 16*points + bounds
	case len(body) >= box+8:
		parts = countAt(body[box:])
		points = countAt(body[box+4:])
		start = box + 8 + 4*parts
		heightsAt = start + 16*points + bounds
	default:
		return 0, errCounts
	}
	end := start + 16*points
	hasHeights := code/10 == 1 && points > 0
	if hasHeights {
		end = heightsAt + 8*points
	}
	if end > int64(len(body)) {
		return 0, errCounts
	}
	g.source = slices.Grow(g.source, int(points))[:points]
	xy := body[start:]
	for i := range g.source {
		g.source[i] = point{X: floatAt(xy), Y: floatAt(xy[8:])}
		xy = xy[16:]
	}
	if hasHeights {
		g.decodeHeights(body[heightsAt:end])
	}
	if rest := body[end:]; code > 10 && len(rest) >= 8 && floatAt(rest[len(rest)-8:]) > noData {
		g.out.Tally("measures (M values) were left out")
	}
	if kind == typePoint && !(g.source[0].X > noData) && !(g.source[0].Y > noData) {
		g.source = g.source[:0] // how an empty point is written
	}
	if kind == typeLine || kind == typePolygon {
		err = g.decodeParts(body[box+8 : start])
	}
	return kind, err
}

func countAt(b []byte) int64 { return int64(binary.LittleEndian.Uint32(b)) }

func floatAt(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) }

func (g *geometry) decodeHeights(b []byte) {
	for ; len(b) > 0; b = b[8:] {
		z := floatAt(b)
		if !(math.Abs(z) < -noData) {
			g.out.Tally("shapes that lack some of their heights were read without any")
			g.heights = g.heights[:0]
			return
		}
		g.heights = append(g.heights, z)
	}
}

func (g *geometry) decodeParts(starts []byte) error {
	points := int64(len(g.source))
	if points > 0 && (len(starts) == 0 || countAt(starts) != 0) {
		return errors.New("some of the shape's points belong to no part: export the file again")
	}
	for ; len(starts) > 0; starts = starts[4:] {
		start, end := countAt(starts), points
		if len(starts) > 4 {
			end = countAt(starts[4:])
		}
		if start > end || end > points {
			return errors.New("the shape's parts are out of order: export the file again")
		}
		if start < end {
			g.parts = append(g.parts, span{int(start), int(end)})
		}
	}
	return nil
}
