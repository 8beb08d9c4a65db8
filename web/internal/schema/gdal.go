package schema

import (
	"regexp"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
)

// GDAL 3.6 follows drafts of the standards, and so needs two documents of its own.

// wholeFeature is the schema from which GDAL makes its columns. It adds those that it finds in the first page.
func wholeFeature(url string, m geoauth.MetadataResult) object {
	properties := object{}
	for _, f := range m.Fields {
		if betterGuessed(f, m) {
			continue
		}
		if f.Long {
			f.Type = feature.TypeNumber // GDAL's integers from a schema have 32 bits, and a real holds these exactly
		}
		properties[f.Name] = describe(f)
	}
	return root(url, m, object{
		"type":       object{"type": "string", "const": "Feature"},
		"id":         object{"type": []string{"string", "number"}},
		"geometry":   object{"type": []string{"object", "null"}},
		"properties": object{"type": "object", "properties": properties},
	})
}

// betterGuessed reports whether GDAL reads a field better from the first page than from a schema.
func betterGuessed(f geoauth.Field, m geoauth.MetadataResult) bool {
	// It would make a second column id, and takes a slash for a step into an object.
	if f.Name == "id" || strings.Contains(f.Name, "/") {
		return true
	}
	// From a schema, a list of numbers becomes text. Every feature having one, the page cannot miss it.
	features := 0
	for _, count := range m.GeometryTypes {
		features += count
	}
	return f.Type == feature.TypeArray && f.Items == "" && f.Count >= features
}

var (
	// GDAL does not quote a name, so it must be a word that means nothing else in a filter.
	plainName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_:.]*$`)
	reserved  = []string{"AND", "OR", "NOT", "LIKE", "ILIKE", "BETWEEN", "IN", "IS", "NULL", "TRUE", "FALSE", "GEOMETRY", "ID"}

	// Of other fields GDAL sees the values as text, so its tests would mean something else to a server.
	comparedAlike = []feature.Type{
		feature.TypeText, feature.TypeInteger, feature.TypeNumber, feature.TypeBoolean, feature.TypeDate, feature.TypeDateTime,
	}
)

// queryableNames lists the fields whose tests GDAL sends to the server. It makes other tests itself.
func queryableNames(_ string, m geoauth.MetadataResult) object {
	names := []object{}
	for _, f := range m.Fields {
		if plainName.MatchString(f.Name) && !slices.Contains(reserved, strings.ToUpper(f.Name)) && slices.Contains(comparedAlike, f.Type) {
			names = append(names, object{"id": f.Name})
		}
	}
	return object{"queryables": names}
}
