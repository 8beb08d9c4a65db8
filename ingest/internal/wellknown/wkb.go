package wellknown

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/ewkb"
	"github.com/twpayne/go-geom/encoding/wkb"
	"github.com/twpayne/go-geom/encoding/wkbcommon"

	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// PartBytes is about what a member or a ring takes in memory beside its points. An empty one is
// only 4 bytes of WKB, so each is charged this much against the limit on a feature.
const PartBytes = 128

// The flags of PostGIS's extended WKB. ISO's WKB adds 1000, 2000 or 3000 to the type instead.
const (
	flagZ    = 1 << 31
	flagM    = 1 << 30
	flagSRID = 1 << 29
	allFlags = flagZ | flagM | flagSRID
)

var errCutShort = errors.New("the geometry's WKB ends early: the file is damaged")

// ParseWKB reads one geometry in ISO's or PostGIS's WKB, and ignores an SRID in it. The geometry may take maxBytes.
func ParseWKB(data []byte, maxBytes int, tally func(notice string)) (*sink.Geometry, error) {
	s := survey{rest: data}
	if err := s.geometry(0, MaxCollections); err != nil {
		return nil, err
	}
	if len(s.rest) > 0 {
		return nil, fmt.Errorf("%d bytes follow the geometry's WKB: the file is damaged", len(s.rest))
	}
	if size := int64(len(data)) + s.parts*PartBytes; size > int64(maxBytes) {
		return nil, TooLarge(size, maxBytes)
	}
	var g geom.T
	var err error
	if s.extended {
		g, err = ewkb.Unmarshal(data)
	} else {
		g, err = wkb.Unmarshal(data)
	}
	if err != nil {
		return nil, fmt.Errorf("the geometry is not valid WKB: %w", err)
	}
	return Convert(g, tally)
}

// TooLarge is the error for a feature of a size that is more than maxBytes.
func TooLarge(size int64, maxBytes int) error {
	return report.Oversize(size, fmt.Errorf("%w: the feature takes more than %d bytes; simplify or split it", report.ErrTooLarge, maxBytes))
}

// otherTypes are the types from 8 on, which GeoJSON lacks. FlatGeobuf numbers them as WKB does.
var otherTypes = []string{
	"CircularString", "CompoundCurve", "CurvePolygon", "MultiCurve", "MultiSurface", "Curve", "Surface",
	"PolyhedralSurface", "TIN", "Triangle",
}

// Unsupported is the refusal, by name, of a type of geometry that is not one of GeoJSON's seven.
func Unsupported(code uint32) error {
	const firstOther = wkbcommon.GeometryCollectionID + 1
	if code < firstOther || code-firstOther >= uint32(len(otherTypes)) {
		return fmt.Errorf("the geometry has the unknown type %d: the file is damaged", code)
	}
	name := otherTypes[code-firstOther]
	if code >= wkbcommon.PolyhedralSurfaceID {
		return fmt.Errorf("the geometry is a %s, a 3D surface, which is not read; convert the file first: "+
			"ogr2ogr -nlt MULTIPOLYGON out.gpkg FILE", name)
	}
	return fmt.Errorf("the geometry is a %s, and curves are not read; turn them into lines first: "+
		"ogr2ogr -nlt CONVERT_TO_LINEAR out.gpkg FILE", name)
}

// A survey walks WKB without allocating. go-geom trusts every count and recurses without a bound,
// so it is given only what a survey has found to be all there.
type survey struct {
	rest     []byte
	parts    int64 // members and rings
	extended bool
}

func (s *survey) uint32(order binary.ByteOrder) (uint32, error) {
	if len(s.rest) < 4 {
		return 0, errCutShort
	}
	v := order.Uint32(s.rest)
	s.rest = s.rest[4:]
	return v, nil
}

func (s *survey) skipPoints(count uint32, ordinates int) error {
	size := int64(count) * int64(ordinates) * 8
	if size > int64(len(s.rest)) {
		return errCutShort
	}
	s.rest = s.rest[size:]
	return nil
}

// header reads a geometry's byte order and type, and how many ordinates each of its points has.
func (s *survey) header() (order binary.ByteOrder, code uint32, ordinates int, err error) {
	switch {
	case len(s.rest) == 0:
		return nil, 0, 0, errCutShort
	case s.rest[0] == wkbcommon.XDRID:
		order = binary.BigEndian
	case s.rest[0] == wkbcommon.NDRID:
		order = binary.LittleEndian
	default:
		return nil, 0, 0, fmt.Errorf("the geometry is not WKB: it begins with the byte %d", s.rest[0])
	}
	s.rest = s.rest[1:]
	code, err = s.uint32(order)
	if err != nil {
		return nil, 0, 0, err
	}
	ordinates = 2
	if code&allFlags == 0 {
		if code >= 4000 {
			return nil, 0, 0, Unsupported(code)
		}
		ordinates += []int{0, 1, 1, 2}[code/1000]
		return order, code % 1000, ordinates, nil
	}
	s.extended = true
	if code&flagZ != 0 {
		ordinates++
	}
	if code&flagM != 0 {
		ordinates++
	}
	if code&flagSRID != 0 {
		_, err = s.uint32(order)
	}
	return order, code &^ allFlags, ordinates, err
}

// geometry walks one geometry, of the type want unless that is 0. room is how many more collections may nest.
func (s *survey) geometry(want uint32, room int) error {
	order, code, ordinates, err := s.header()
	switch {
	case err != nil:
		return err
	case code < wkbcommon.PointID || code > wkbcommon.GeometryCollectionID:
		return Unsupported(code)
	case want != 0 && code != want:
		return errors.New("a part of the geometry is not of its type: the file is damaged")
	case code == wkbcommon.PointID:
		return s.skipPoints(1, ordinates)
	case code == wkbcommon.GeometryCollectionID && room == 0:
		return ErrNested
	}
	count, err := s.uint32(order)
	if err != nil {
		return err
	}
	if code == wkbcommon.LineStringID {
		return s.skipPoints(count, ordinates)
	}
	s.parts += int64(count)
	for range count { // each turn consumes bytes, so a false count soon fails
		switch code {
		case wkbcommon.PolygonID:
			err = s.ring(order, ordinates)
		case wkbcommon.GeometryCollectionID:
			err = s.geometry(0, room-1)
		default:
			err = s.geometry(code-(wkbcommon.MultiPointID-wkbcommon.PointID), room)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *survey) ring(order binary.ByteOrder, ordinates int) error {
	count, err := s.uint32(order)
	if err != nil {
		return err
	}
	return s.skipPoints(count, ordinates)
}
