package geojson

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// maxCollections is how deep geometry collections may nest.
const maxCollections = 16

type geometryType struct {
	name  string // with its quotes
	depth int    // arrays around each position
	rings bool
}

var geometryTypes = [...]geometryType{
	{`"Point"`, 0, false},
	{`"LineString"`, 1, false},
	{`"Polygon"`, 2, true},
	{`"MultiPolygon"`, 3, true},
	{`"MultiLineString"`, 2, false},
	{`"MultiPoint"`, 1, false},
}

const collectionType = `"GeometryCollection"`

// isType compares the value of a "type" member with a quoted name, in any letter case.
func isType(value []byte, name string) bool {
	return len(value) == len(name) && (string(value) == name || bytes.EqualFold(value, []byte(name)))
}

func findType(value []byte) *geometryType {
	for i := range geometryTypes {
		if isType(value, geometryTypes[i].name) {
			return &geometryTypes[i]
		}
	}
	return nil
}

// geometry appends a geometry with only its type and content to d.out. crs is that of the object around it.
func (d *decoder) geometry(value, crs []byte, level int) error {
	if !isObject(value) {
		return fmt.Errorf("the geometry is %s, not a GeoJSON object", excerpt(value))
	}
	var kind, content []byte
	for name, v := range feature.Members(value) {
		switch string(name) {
		case `"type"`:
			kind = v
		case `"coordinates"`, `"geometries"`:
			if !isNull(content) && !isNull(v) {
				return errors.New(`the geometry has both "coordinates" and "geometries"`)
			}
			if isNull(content) {
				content = v
			}
		case `"crs"`:
			if d.stated(v) != nil {
				crs = v
			}
		default:
			d.leaveOut(name, "a geometry")
		}
	}
	t := findType(kind)
	switch {
	case kind == nil:
		return errors.New(`the geometry has no "type"`)
	case t == nil && !isType(kind, collectionType):
		return fmt.Errorf("GeoJSON has no geometry type %s; export the layer again, with curves and circles as lines or polygons", excerpt(kind))
	case content == nil:
		return fmt.Errorf(`the %s has no "coordinates" or "geometries"`, kind)
	case isNull(content):
		d.note("a geometry with null content became an empty one")
		content = []byte("[]")
	case !isArray(content):
		return fmt.Errorf("the %s holds %s, not an array", kind, excerpt(content))
	}
	if t == nil {
		return d.geometries(content, crs, level)
	}
	d.out = append(d.out, `{"coordinates":`...)
	if _, err := d.coordinates(content, t, t.depth); err != nil {
		return err
	}
	d.out = append(d.out, `,"type":`...)
	d.out = append(d.out, t.name...)
	d.out = append(d.out, '}')
	if crs == nil {
		d.inherits = true
		return nil
	}
	return d.declare(crs)
}

func (d *decoder) geometries(array, crs []byte, level int) error {
	if level == maxCollections {
		return fmt.Errorf("geometry collections are nested more than %d deep", maxCollections)
	}
	d.out = append(d.out, `{"geometries":[`...)
	start := len(d.out)
	for value := range feature.Elements(array) {
		if isNull(value) {
			d.note("a null member of a geometry collection was left out")
			continue
		}
		if len(d.out) > start {
			d.out = append(d.out, ',')
		}
		if err := d.geometry(value, crs, level+1); err != nil {
			return err
		}
	}
	d.out = append(d.out, `],"type":`+collectionType+`}`...)
	return nil
}

// coordinates copies the array that text starts with, which has positions depth levels down, and returns its length.
func (d *decoder) coordinates(text []byte, t *geometryType, depth int) (int, error) {
	// Anything may be empty, except a position of a line or ring.
	if text[0] == '[' && text[1] == ']' {
		d.out = append(d.out, "[]"...)
		return 2, nil
	}
	if depth == 0 {
		return d.copyPosition(text, t)
	}
	if text[0] != '[' {
		return 0, nestingError(t, text)
	}
	d.out = append(d.out, '[')
	first := len(d.out)
	for i := 1; ; i++ {
		var n int
		var err error
		last := len(d.out)
		if depth == 1 && t.name != `"MultiPoint"` {
			n, err = d.copyPosition(text[i:], t)
		} else {
			n, err = d.coordinates(text[i:], t, depth-1)
		}
		if err != nil {
			return 0, err
		}
		i += n
		if text[i] == ']' {
			if depth == 1 && t.rings {
				d.closeRing(first, last)
			}
			d.out = append(d.out, ']')
			return i + 1, nil
		}
		d.out = append(d.out, ',')
	}
}

// closeRing repeats the position at d.out[first:] unless the one at d.out[last:] is at the same place.
// Equal numbers have equal canonical text.
func (d *decoder) closeRing(first, last int) {
	start := d.out[first:]
	start = start[:bytes.IndexByte(start, ']')+1]
	if !bytes.Equal(planar(start), planar(d.out[last:])) {
		d.out = append(d.out, ',')
		d.out = append(d.out, start...)
		d.note("an open ring was closed")
	}
}

// planar cuts the text of a position after its second number.
func planar(position []byte) []byte {
	y := bytes.IndexByte(position, ',') + 1
	return position[:y+bytes.IndexAny(position[y:], ",]")]
}

// inNumbers marks the bytes of a list of canonical numbers. The other values all start with another byte.
var inNumbers = func() (table [256]bool) {
	for _, b := range "0123456789.-+e," {
		table[b] = true
	}
	return table
}()

func (d *decoder) copyPosition(text []byte, t *geometryType) (int, error) {
	if text[0] != '[' {
		return 0, nestingError(t, text)
	}
	i := 1
	for inNumbers[text[i]] {
		i++
	}
	if text[i] == '[' {
		return 0, nestingError(t, text)
	}
	numbers := text[:i] // with the opening bracket
	end := i
	if text[i] == 'n' { // ArcGIS writes null for a missing height or measure
		end = i - 1
		numbers = text[:end]
		for bytes.HasPrefix(text[end:], []byte(",null")) {
			end += len(",null")
		}
		d.note("a null or NaN height or measure was left out")
	}
	if text[end] != ']' || !slices.Contains(numbers, ',') {
		return 0, fmt.Errorf("the position %s is not two or more numbers; correct it, or make the geometry null", excerpt(text[:bytes.IndexByte(text, ']')+1]))
	}
	d.out = append(d.out, numbers...)
	d.out = append(d.out, ']')
	return end + 1, nil
}

func nestingError(t *geometryType, text []byte) error {
	return fmt.Errorf("the coordinates of a %s must be numbers nested %d deep, but are not at %s; correct them or the type", t.name, t.depth+1, excerpt(text))
}
