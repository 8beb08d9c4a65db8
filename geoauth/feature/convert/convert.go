// Package convert gives a feature's geometry the types of two libraries: go-geom, which also writes WKB and
// WKT, and orb. It is apart from package feature so that a program which only verifies links neither.
//
// Coordinates keep their exact values and their order. Nothing is repaired: a ring keeps its winding, and a
// polygon that crosses itself still does. Empty rings, and empty parts of a MultiPoint, MultiLineString or
// MultiPolygon, are left out, as they are in every query. Members of a collection all stay.
//
// A null geometry gives nil and no error. So does every feature of an answer with skipGeometry.
package convert

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A position is a longitude and a latitude, and perhaps a height and more.
type position = []float64

// A geometry holds the coordinates of any GeoJSON type, in the one field that is as deep as they are.
type geometry struct {
	Type        string          `json:"type"`
	Geometries  []*geometry     `json:"geometries"`
	Coordinates json.RawMessage `json:"coordinates"`

	points   []position     // of a MultiPoint or LineString, or of a Point: one or none
	lines    [][]position   // of a MultiLineString, or the rings of a Polygon
	polygons [][][]position // of a MultiPolygon
}

// read returns nil for a null geometry.
func read(f feature.Feature) (*geometry, error) {
	// ParseShape refuses what encoding/json would misread: that takes a null ordinate for 0.
	shape, err := feature.ParseShape(f.Geometry)
	if err != nil || shape.Null {
		return nil, err
	}
	g := new(geometry)
	if err := json.Unmarshal(f.Geometry, g); err != nil {
		return nil, err
	}
	return g, g.decode()
}

// decode reads the coordinates of g and its members, without their empty parts.
func (g *geometry) decode() (err error) {
	switch g.Type {
	case "Point":
		g.points = make([]position, 1)
		err = json.Unmarshal(g.Coordinates, &g.points[0])
	case "MultiPoint", "LineString":
		err = json.Unmarshal(g.Coordinates, &g.points)
	case "MultiLineString", "Polygon":
		err = json.Unmarshal(g.Coordinates, &g.lines)
	case "MultiPolygon":
		err = json.Unmarshal(g.Coordinates, &g.polygons)
	}
	if err != nil {
		return err
	}
	for i, rings := range g.polygons {
		g.polygons[i] = withoutEmpty(rings)
	}
	g.polygons = withoutEmpty(g.polygons)
	g.lines = withoutEmpty(g.lines)
	g.points = withoutEmpty(g.points)
	for _, member := range g.Geometries {
		if err := member.decode(); err != nil {
			return err
		}
	}
	return nil
}

func withoutEmpty[T any](parts [][]T) [][]T {
	return slices.DeleteFunc(parts, func(part []T) bool { return len(part) == 0 })
}

func featureError(f feature.Feature, err error) error {
	return fmt.Errorf("the geometry of feature %.80q: %w", f.Key(), err)
}
