package shapefile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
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

// geometry turns records into GeoJSON. Its slices describe the current record.
type geometry struct {
	placer *placer
	notes  *notes
	nester nester

	source  []point   // as in the file
	placed  []point   // in WGS 84
	heights []float64 // one for each point, or none
	parts   []span    // none is empty
}

func (g *geometry) append(dst, content []byte) ([]byte, error) {
	kind, err := g.decode(content)
	if err != nil {
		return nil, err
	}
	if len(g.source) == 0 {
		return append(dst, "null"...), nil
	}
	if g.placed, err = g.placer.place(g.placed[:0], g.source); err != nil {
		return nil, err
	}
	for _, part := range g.parts {
		if err := g.placer.checkEdges(g.source[part.start:part.end], g.placed[part.start:part.end], kind == typePolygon); err != nil {
			return nil, err
		}
	}
	dst = append(dst, `{"coordinates":`...)
	switch kind {
	case typePoint:
		return append(g.appendPosition(dst, 0), `,"type":"Point"}`...), nil
	case typeMultiPoint:
		return append(g.appendLine(dst, span{0, len(g.placed)}), `,"type":"MultiPoint"}`...), nil
	case typeLine:
		return appendOneOrMany(dst, "LineString", g.parts, g.appendLine), nil
	}
	polygons, err := g.nester.nest(g.source, g.parts, g.notes)
	if err != nil {
		return nil, err
	}
	return appendOneOrMany(dst, "Polygon", polygons, g.appendPolygon), nil
}

// decode fills source, heights and parts, and returns the plain form of the shape's type.
func (g *geometry) decode(content []byte) (kind uint32, err error) {
	g.source, g.heights, g.parts = g.source[:0], g.heights[:0], g.parts[:0]
	if len(content) < 4 {
		return 0, errors.New("the record is too short to hold a shape: export the file again")
	}
	code, body := binary.LittleEndian.Uint32(content), content[4:]
	const box, bounds = 32, 16
	var parts, points, heightsAt int64
	var start int64 // of the points
	switch kind = code % 10; {
	case code == typeNull:
		return typeNull, nil
	case code == typeMultiPatch:
		return 0, errMultiPatch
	case code > 30 || kind != typePoint && kind != typeLine && kind != typePolygon && kind != typeMultiPoint:
		return 0, fmt.Errorf("%d is not a shape type: export the file again", code)
	case kind == typePoint:
		points, heightsAt = 1, 16
	case kind == typeMultiPoint && len(body) >= box+4:
		points, start = countAt(body[box:]), box+4
		heightsAt = start + 16*points + bounds
	case len(body) >= box+8:
		parts, points = countAt(body[box:]), countAt(body[box+4:])
		start = box + 8 + 4*parts
		heightsAt = start + 16*points + bounds
	default:
		return 0, errCounts
	}
	end, hasHeights := start+16*points, code/10 == 1 && points > 0
	if hasHeights {
		end = heightsAt + 8*points
	}
	if end > int64(len(body)) {
		return 0, errCounts
	}
	g.source = slices.Grow(g.source, int(points))[:points]
	for i, xy := 0, body[start:]; i < len(g.source); i, xy = i+1, xy[16:] {
		g.source[i] = point{X: floatAt(xy), Y: floatAt(xy[8:])}
	}
	if hasHeights {
		g.decodeHeights(body[heightsAt:end])
	}
	if rest := body[end:]; code > 10 && len(rest) >= 8 && floatAt(rest[len(rest)-8:]) > noData {
		g.notes.tally("measures (M values) were left out")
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
			g.notes.tally("shapes that lack some of their heights were read without any")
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

// appendOneOrMany ends a geometry with its coordinates and its type, which is the Multi form for several items.
func appendOneOrMany[T any](dst []byte, name string, items []T, appendItem func([]byte, T) []byte) []byte {
	if len(items) == 1 {
		dst = append(appendItem(dst, items[0]), `,"type":"`...)
	} else {
		dst = append(dst, '[')
		for _, item := range items {
			dst = append(appendItem(dst, item), ',')
		}
		dst = append(dst[:len(dst)-1], `],"type":"Multi`...)
	}
	return append(append(dst, name...), `"}`...)
}

func (g *geometry) appendPosition(dst []byte, i int) []byte {
	dst = feature.AppendNumber(append(dst, '['), g.placed[i].X)
	dst = feature.AppendNumber(append(dst, ','), g.placed[i].Y)
	if len(g.heights) > 0 {
		dst = feature.AppendNumber(append(dst, ','), g.heights[i])
	}
	return append(dst, ']')
}

func (g *geometry) appendLine(dst []byte, line span) []byte {
	dst = append(dst, '[')
	for i := line.start; i < line.end; i++ {
		dst = append(g.appendPosition(dst, i), ',')
	}
	dst[len(dst)-1] = ']'
	return dst
}

// appendPolygon writes a shell, counterclockwise, and its holes, clockwise.
func (g *geometry) appendPolygon(dst []byte, shell *ring) []byte {
	dst = g.appendRing(append(dst, '['), shell.span, 1)
	for hole := shell.nextHole; hole != nil; hole = hole.nextHole {
		dst = g.appendRing(append(dst, ','), hole.span, -1)
	}
	return append(dst, ']')
}

// appendRing writes a closed ring whose area has the given sign, from the vertex at which the file starts it.
func (g *geometry) appendRing(dst []byte, r span, sign float64) []byte {
	first, last := r.start, r.end-1
	if g.placed[first] != g.placed[last] {
		g.notes.tally("rings that did not end at their start were closed")
	} else if len(g.heights) == 0 || g.heights[first] == g.heights[last] {
		last--
	}
	i, step := first+1, 1
	if area(g.placed[r.start:r.end])*sign < 0 {
		i, step = last, -1
	}
	dst = append(g.appendPosition(append(dst, '['), first), ',')
	for range last - first {
		dst = append(g.appendPosition(dst, i), ',')
		i += step
	}
	return append(g.appendPosition(dst, first), ']')
}
