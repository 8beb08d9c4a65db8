package flatgeobuf

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/sink"
	"github.com/geoauth/gisd/ingest/internal/wellknown"
)

// The numbers of the fields of the table Geometry.
const (
	geometryEnds  = 0
	geometryXY    = 1
	geometryZ     = 2
	geometryM     = 3
	geometryT     = 4
	geometryTM    = 5
	geometryType  = 6
	geometryParts = 7
)

// Types of geometry have the codes of WKB. If the header's is unknown, each geometry has its own.
const (
	unknownType = 0
	polygonType = 3
)

var sinkTypes = []sink.Type{
	1: sink.Point, sink.LineString, sink.Polygon, sink.MultiPoint, sink.MultiLineString, sink.MultiPolygon, sink.Collection,
}

var errGeometry = errors.New("the FlatGeobuf file is damaged: the geometry's coordinates do not fit its type and its parts; export it again")

// A geometryReader reads the geometry of one feature.
type geometryReader struct {
	tally    func(notice string)
	maxBytes int
	parts    int64 // members and rings so far
}

// readGeometry returns nil for a geometry with no type and no content, which some writers give for null.
func (r *reader) readGeometry(encoded table) (*sink.Geometry, error) {
	_, hasPoints := encoded.find(geometryXY)
	_, hasParts := encoded.find(geometryParts)
	if !hasPoints && !hasParts && typeOf(encoded, r.geometryType) == unknownType {
		return nil, nil
	}
	g := geometryReader{tally: r.out.Tally, maxBytes: r.options.FeatureBytes}
	shape := new(sink.Geometry)
	return shape, g.read(shape, encoded, r.geometryType, wellknown.MaxCollections)
}

func typeOf(encoded table, implied uint32) uint32 {
	return cmp.Or(uint32(encoded.uint(geometryType, 1, unknownType)), implied)
}

// read fills dst. room is how many more collections may nest.
func (g *geometryReader) read(dst *sink.Geometry, encoded table, implied uint32, room int) error {
	code := typeOf(encoded, implied)
	if code == unknownType || code >= uint32(len(sinkTypes)) {
		return wellknown.Unsupported(code)
	}
	dst.Type = sinkTypes[code]
	count, part := encoded.tables(geometryParts)
	if err := g.charge(count); err != nil {
		return err
	}
	inParts := dst.Type == sink.Collection || dst.Type == sink.MultiPolygon
	if inParts && len(encoded.vector(geometryXY, 8)) > 0 || !inParts && count > 0 {
		return errGeometry
	}
	var err error
	switch dst.Type {
	case sink.Collection:
		return g.readMembers(dst, count, part, room)
	case sink.MultiPolygon:
		err = g.readPolygons(dst, count, part)
	default:
		err = g.addPoints(dst, encoded)
	}
	if err != nil {
		return err
	}
	if len(dst.Heights) > 0 && len(dst.Heights) < len(dst.Points) {
		dst.Heights = []float64{math.NaN()} // some polygons have none, which Tidy reports
	}
	return wellknown.Tidy(dst, g.tally)
}

func (g *geometryReader) charge(parts int) error {
	g.parts += int64(parts)
	if g.parts*wellknown.PartBytes > int64(g.maxBytes) {
		return wellknown.TooLarge(g.parts*wellknown.PartBytes, g.maxBytes)
	}
	return nil
}

func (g *geometryReader) readMembers(dst *sink.Geometry, count int, part func(int) table, room int) error {
	if room == 0 {
		return wellknown.ErrNested
	}
	dst.Members = make([]sink.Geometry, count)
	for i := range dst.Members {
		if err := g.read(&dst.Members[i], part(i), unknownType, room-1); err != nil {
			return err
		}
	}
	return nil
}

func (g *geometryReader) readPolygons(dst *sink.Geometry, count int, part func(int) table) error {
	for i := range count {
		polygon := part(i)
		if parts, _ := polygon.tables(geometryParts); parts > 0 || typeOf(polygon, polygonType) != polygonType {
			return errGeometry
		}
		if err := g.addPoints(dst, polygon); err != nil {
			return err
		}
	}
	return nil
}

func floatAt(data []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(data)) }

// addPoints adds the coordinates of a geometry without parts, and the lines or rings that they make.
func (g *geometryReader) addPoints(dst *sink.Geometry, encoded table) error {
	xy, z := encoded.vector(geometryXY, 8), encoded.vector(geometryZ, 8)
	count := len(xy) / 16
	if len(xy)%16 != 0 || len(z) > 0 && len(z) != 8*count || dst.Type == sink.Point && count > 1 {
		return errGeometry
	}
	if len(encoded.vector(geometryM, 8)) > 0 {
		g.tally(wellknown.MeasuresNotice)
	}
	if len(encoded.vector(geometryT, 8)) > 0 || len(encoded.vector(geometryTM, 8)) > 0 {
		g.tally("the times of positions (T and TM values) were left out")
	}
	dst.Points = slices.Grow(dst.Points, count)
	for ; len(xy) > 0; xy = xy[16:] {
		dst.Points = append(dst.Points, feature.Point{X: floatAt(xy), Y: floatAt(xy[8:])})
	}
	for ; len(z) > 0; z = z[8:] {
		dst.Heights = append(dst.Heights, floatAt(z))
	}
	if dst.Type == sink.Point || dst.Type == sink.MultiPoint {
		return nil
	}
	return g.addParts(dst, encoded.vector(geometryEnds, 4), count)
}

// addParts cuts the last count points of dst at the ends. Without ends they are one line or ring.
func (g *geometryReader) addParts(dst *sink.Geometry, ends []byte, count int) error {
	first := len(dst.Points) - count
	if len(ends) == 0 {
		dst.Parts = append(dst.Parts, sink.Part{Start: first, End: len(dst.Points)})
		return nil
	}
	if err := g.charge(len(ends) / 4); err != nil {
		return err
	}
	start := first
	for i := 0; i < len(ends); i += 4 {
		end := first + int(binary.LittleEndian.Uint32(ends[i:]))
		if end < start || i > 0 && dst.Type == sink.LineString {
			return errGeometry
		}
		dst.Parts = append(dst.Parts, sink.Part{Start: start, End: end, Hole: i > 0 && dst.Type != sink.MultiLineString})
		start = end
	}
	if start != len(dst.Points) {
		return errGeometry
	}
	return nil
}
