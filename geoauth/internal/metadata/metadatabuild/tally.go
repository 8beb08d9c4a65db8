package metadatabuild

import (
	"bytes"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A tally counts the values and the geometries of a layer, or what an edit adds to those counts.
type tally struct {
	fields     map[string]*field // by the name as JSON
	geometries map[string]int    // by type

	// previous holds the properties of the last feature, in order. Most features have the same
	// ones, and comparing a name is cheaper than hashing it.
	previous []quotedField
}

type quotedField struct {
	quoted []byte
	*field
}

func newTally() *tally { return &tally{fields: map[string]*field{}, geometries: map[string]int{}} }

// add counts valid features, each by weight: 1 if it comes, and -1 if it goes.
func (t *tally) add(features []feature.Feature, weight int) {
	for _, f := range features {
		position := 0
		for name, value := range feature.Members(f.Properties) {
			t.fieldAt(position, name).add(value, weight)
			position++
		}
		if kind := geometryType(f.Geometry); kind != "" {
			t.geometries[kind] += weight
		}
	}
}

func (t *tally) fieldAt(position int, quoted []byte) *field {
	if position == len(t.previous) {
		t.previous = append(t.previous, quotedField{})
	}
	if !bytes.Equal(t.previous[position].quoted, quoted) {
		t.previous[position] = quotedField{quoted, t.field(quoted)}
	}
	return t.previous[position].field
}

// field returns the field whose name is this JSON string, and adds it if it is new.
func (t *tally) field(quoted []byte) *field {
	f := t.fields[string(quoted)]
	if f == nil {
		f = &field{name: string(feature.Unquote(quoted))}
		t.fields[string(quoted)] = f
	}
	return f
}

func quote(name string) []byte { return feature.AppendString(nil, name) }

var geometryTypes = []string{
	"Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection",
}

// geometryType returns "" for a null geometry. In any other the type is the last member.
func geometryType(geometry []byte) string {
	text := bytes.TrimSuffix(geometry, []byte(`"}`))
	name := text[bytes.LastIndexByte(text, '"')+1:]
	for _, kind := range geometryTypes {
		if string(name) == kind {
			return kind
		}
	}
	return ""
}
