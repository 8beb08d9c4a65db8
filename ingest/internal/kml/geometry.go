package kml

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/sink"
	"github.com/geoauth/gisd/ingest/internal/xmldoc"
)

// About what a geometry and a position take in memory, beside their text.
const (
	geometryBytes = 256
	positionBytes = 24
)

func isGeometry(e xmldoc.Element) bool {
	switch e.Name.Local {
	case "Point", "LineString", "LinearRing", "Polygon", "MultiGeometry", "Track", "MultiTrack", "Model":
		return true
	}
	return false
}

// appendGeometry reads a geometry. A model gives none.
func (r *reader) appendGeometry(shapes []sink.Geometry, e xmldoc.Element) ([]sink.Geometry, error) {
	if err := r.doc.Charge(geometryBytes); err != nil {
		return nil, err
	}
	var g sink.Geometry
	var err error
	switch e.Name.Local {
	case "Model":
		r.out.Tally("3D models were left out")
		return shapes, r.doc.Skip()
	case "MultiGeometry", "MultiTrack":
		var members []sink.Geometry
		members, err = r.appendMembers(nil)
		g = *combine(members)
	case "Polygon":
		g, err = r.polygon()
	case "Point":
		g.Type = sink.Point
		err = r.positions(&g)
		if err == nil && len(g.Points) > 1 {
			err = fmt.Errorf("a <Point> has %d positions; write one, as longitude,latitude with decimal points", len(g.Points))
		}
	default:
		g.Type = sink.LineString
		err = r.positions(&g)
		g.Parts = []sink.Part{{End: len(g.Points)}}
	}
	return append(shapes, g), err
}

// appendMembers reads the members of a MultiGeometry, and of those in it.
func (r *reader) appendMembers(members []sink.Geometry) ([]sink.Geometry, error) {
	err := r.doc.Children(func(child xmldoc.Element) (err error) {
		switch {
		case child.Name.Local == "MultiGeometry" || child.Name.Local == "MultiTrack":
			members, err = r.appendMembers(members)
		case isGeometry(child):
			members, err = r.appendGeometry(members, child)
		default:
			err = r.unknown(child)
		}
		return err
	})
	return members, err
}

var multiTypes = map[sink.Type]sink.Type{
	sink.Point: sink.MultiPoint, sink.LineString: sink.MultiLineString, sink.Polygon: sink.MultiPolygon,
}

// combine makes one geometry of several: a MultiPolygon or the like if they are of one type, and else a collection.
func combine(members []sink.Geometry) *sink.Geometry {
	differs := func(m sink.Geometry) bool { return m.Type != members[0].Type || multiTypes[m.Type] == "" }
	if len(members) == 0 || slices.ContainsFunc(members, differs) {
		return &sink.Geometry{Type: sink.Collection, Members: members}
	}
	g := &sink.Geometry{Type: multiTypes[members[0].Type]}
	for i := range members {
		extend(g, &members[i])
	}
	return g
}

// extend adds the positions and parts of another geometry to g.
func extend(g, other *sink.Geometry) {
	offset := len(g.Points)
	for _, part := range other.Parts {
		if part.Start < part.End {
			g.Parts = append(g.Parts, sink.Part{Start: offset + part.Start, End: offset + part.End, Hole: part.Hole})
		}
	}
	if other.Heights != nil {
		padHeights(g)
		g.Heights = append(g.Heights, other.Heights...)
	}
	g.Points = append(g.Points, other.Points...)
	if g.Heights != nil {
		padHeights(g)
	}
}

// padHeights gives the height 0, which is KML's default, to the last positions if they have none.
func padHeights(g *sink.Geometry) {
	for len(g.Heights) < len(g.Points) {
		g.Heights = append(g.Heights, 0)
	}
}

func (r *reader) polygon() (sink.Geometry, error) {
	var shells, holes sink.Geometry
	err := r.doc.Children(func(boundary xmldoc.Element) error {
		switch boundary.Name.Local {
		case "outerBoundaryIs":
			return r.rings(&shells, false)
		case "innerBoundaryIs":
			return r.rings(&holes, true)
		case "LinearRing", "coordinates":
			return errors.New("a <Polygon> has its ring outside <outerBoundaryIs>")
		}
		return r.unknown(boundary)
	})
	if err == nil && len(shells.Parts) != 1 && len(shells.Parts)+len(holes.Parts) > 0 {
		err = fmt.Errorf("a <Polygon> has %d outer rings; give it one, and put several polygons in a <MultiGeometry>", len(shells.Parts))
	}
	shells.Type = sink.Polygon
	extend(&shells, &holes)
	return shells, err
}

func (r *reader) rings(g *sink.Geometry, hole bool) error {
	return r.doc.Children(func(child xmldoc.Element) error {
		if child.Name.Local != "LinearRing" {
			return fmt.Errorf("a polygon's boundary has <%.40s> in place of <LinearRing>", child.Name.Local)
		}
		var ring sink.Geometry
		if err := r.positions(&ring); err != nil {
			return err
		}
		ring.Parts = []sink.Part{{End: len(ring.Points), Hole: hole}}
		extend(g, &ring)
		return nil
	})
}

// positions reads those of a point, line, ring or track into g.
func (r *reader) positions(g *sink.Geometry) error {
	return r.doc.Children(func(child xmldoc.Element) error {
		name := child.Name.Local
		if name == "when" || name == "ExtendedData" {
			r.out.Tally("the times and data of a track's points were left out")
		}
		if name != "coordinates" && name != "coord" {
			return r.doc.Skip()
		}
		text, _, err := r.doc.Text()
		if err != nil {
			return err
		}
		if name == "coord" { // a track has spaces where the rest has commas
			text = whiteSpace.ReplaceAllString(text, ",")
		}
		return r.parsePositions(g, text)
	})
}

var (
	whiteSpace  = regexp.MustCompile(`\s+`)
	spacedComma = regexp.MustCompile(`\s*,\s*`)
)

// parsePositions reads "x,y x,y,z". People also write spaces beside the commas.
func (r *reader) parsePositions(g *sink.Geometry, text string) error {
	for _, spaced := range [...]string{", ", " ,", ",\n", ",\t"} {
		if strings.Contains(text, spaced) {
			text = spacedComma.ReplaceAllString(text, ",")
			break
		}
	}
	for position := range strings.FieldsSeq(text) {
		if err := r.doc.Charge(positionBytes); err != nil {
			return err
		}
		xText, rest, _ := strings.Cut(position, ",")
		yText, zText, _ := strings.Cut(rest, ",")
		x, xOK := xmldoc.ParseNumber(xText)
		y, yOK := xmldoc.ParseNumber(yText)
		zOK := true
		if zText != "" {
			var z float64
			z, zOK = xmldoc.ParseNumber(zText)
			padHeights(g)
			g.Heights = append(g.Heights, z)
		}
		if !xOK || !yOK || !zOK {
			return fmt.Errorf("the position %.60q is not longitude,latitude or longitude,latitude,height, with decimal points", position)
		}
		g.Points = append(g.Points, feature.Point{X: x, Y: y})
	}
	if g.Heights != nil {
		padHeights(g)
	}
	return nil
}
