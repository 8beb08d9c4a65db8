package query

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A geometryReader reads a posted geometry. Its errors complete the sentence "The body…".
type geometryReader struct {
	most  int // positions
	count int
	parts []feature.Part
	place []step // where it is reading
}

// A step leads into a member, or without a name to an element.
type step struct {
	name  string
	index int
}

// wgs84 matches the names by which GeoJSON's former member crs meant longitude and latitude.
var wgs84 = regexp.MustCompile(`^"[^"]*[:/](CRS84|4326)"$`)

// readGeometry reads a geometry, bare or in a Feature, of at most so many positions. It returns its type too.
func readGeometry(body []byte, most int) (kind string, parts []feature.Part, err error) {
	r := &geometryReader{most: most}
	kind, err = r.object(body, true)
	return kind, r.parts, err
}

// at says where the reader is, such as " at geometry.coordinates[0][3]".
func (r *geometryReader) at() string {
	if len(r.place) == 0 {
		return ""
	}
	var text strings.Builder
	for _, s := range r.place {
		if s.name == "" {
			fmt.Fprintf(&text, "[%d]", s.index)
		} else {
			text.WriteString("." + s.name)
		}
	}
	return " at " + text.String()[1:]
}

// within runs read one step further in.
func (r *geometryReader) within(s step, read func() error) error {
	r.place = append(r.place, s)
	err := read()
	r.place = r.place[:len(r.place)-1]
	return err
}

func (r *geometryReader) object(text []byte, top bool) (kind string, err error) {
	members := map[string][]byte{}
	for name, value := range feature.Members(text) {
		members[string(name)] = value
	}
	member := func(name string, read func([]byte) error) error {
		return r.within(step{name: name}, func() error { return read(members[`"`+name+`"`]) })
	}
	if crs := members[`"crs"`]; crs != nil && string(crs) != "null" && !wgs84.Match(feature.Member(crs, "properties", "name")) {
		return "", fmt.Errorf("has the crs %.100s%s: convert it to WGS 84 longitude and latitude, as gisd query --data does", crs, r.at())
	}
	inner := func(text []byte) (err error) {
		kind, err = r.object(text, false)
		return err
	}
	kind = strings.Trim(string(members[`"type"`]), `"`)
	switch read := r.coordinates(kind); {
	case read != nil:
		return kind, member("coordinates", read)
	case kind == "GeometryCollection":
		err = member("geometries", r.list(inner))
		return "GeometryCollection", err
	case kind == "Feature" && top:
		err = member("geometry", inner)
		return kind, err
	case kind == "FeatureCollection" && top:
		return "", errors.New("is a FeatureCollection: post one geometry or Feature, or let gisd query --data join the features")
	}
	return "", fmt.Errorf("has %s%s, which is no GeoJSON geometry: give an object with a type, such as Polygon, and coordinates", shown(text), r.at())
}

func shown(text []byte) string {
	if text == nil {
		return "nothing"
	}
	return fmt.Sprintf("%.60s", text)
}

// coordinates returns the reader of the coordinates of a type of geometry, or nil if it has none.
func (r *geometryReader) coordinates(kind string) func([]byte) error {
	line := func(text []byte) error { return r.part(feature.Line, text) }
	switch kind {
	case "Point":
		return r.point
	case "MultiPoint":
		return func(text []byte) error { return r.part(feature.Points, text) }
	case "LineString":
		return line
	case "MultiLineString":
		return r.list(line)
	case "Polygon":
		return r.polygon
	case "MultiPolygon":
		return r.list(r.polygon)
	}
	return nil
}

// list returns the reader of an array.
func (r *geometryReader) list(element func([]byte) error) func([]byte) error {
	return func(array []byte) error {
		if !bytes.HasPrefix(array, []byte("[")) {
			return fmt.Errorf("has %s%s: give an array there, nested as deeply as the geometry's type requires", shown(array), r.at())
		}
		index := 0
		for text := range feature.Elements(array) {
			if err := r.within(step{index: index}, func() error { return element(text) }); err != nil {
				return err
			}
			index++
		}
		return nil
	}
}

func (r *geometryReader) point(text []byte) error {
	if string(text) == "[]" {
		return nil
	}
	p, err := r.position(text)
	r.parts = append(r.parts, feature.Part{Kind: feature.Points, Points: []feature.Point{p}})
	return err
}

// polygon takes its first ring that is not empty as its shell.
func (r *geometryReader) polygon(text []byte) error {
	before := len(r.parts)
	return r.list(func(ring []byte) error {
		if len(r.parts) == before {
			return r.part(feature.Shell, ring)
		}
		return r.part(feature.Hole, ring)
	})(text)
}

func (r *geometryReader) part(kind feature.PartKind, text []byte) error {
	var points []feature.Point
	err := r.list(func(text []byte) error {
		p, err := r.position(text)
		points = append(points, p)
		return err
	})(text)
	if err != nil || len(points) == 0 {
		return err
	}
	if first := points[0]; kind >= feature.Shell && first != points[len(points)-1] {
		return fmt.Errorf("has a ring%s that is not closed: end it with its first position, [%s]", r.at(), formatNumbers(first.X, first.Y))
	}
	r.parts = append(r.parts, feature.Part{Kind: kind, Points: points})
	return nil
}

func (r *geometryReader) position(text []byte) (p feature.Point, err error) {
	r.count++
	if r.count > r.most {
		return p, fmt.Errorf("has more than %d positions: ask about it in parts", r.most)
	}
	if !bytes.HasPrefix(text, []byte("[")) {
		return p, fmt.Errorf("has %s%s, which is not a position: give [longitude,latitude] in degrees", shown(text), r.at())
	}
	p, err = readPosition(text)
	if err == nil {
		return p, nil
	}
	advice := "give [longitude,latitude] in degrees"
	if math.Abs(p.X) > 360 || math.Abs(p.Y) > 360 {
		advice = "it looks projected, so convert it to WGS 84 longitude and latitude"
	}
	return p, fmt.Errorf("has %s%s, which %w: %s", shown(text), r.at(), err, advice)
}
