// Package schema writes the documents from which OGC clients learn a layer's fields.
//
// Each is a function of the layer's metadata alone. So whoever has verified that answer can write
// them too, without a store.
package schema

import (
	"maps"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
)

// MediaType is that of a JSON Schema.
const MediaType = "application/schema+json"

// QueryablesRel is the relation of a link to a layer's queryables.
const QueryablesRel = "http://www.opengis.net/def/rel/ogc/1.0/queryables"

const (
	dialect      = "https://json-schema.org/draft/2020-12/schema"
	geometryName = "geometry" // as filters have it
)

type object = map[string]any

// A Document is one description of a layer.
type Document struct {
	Name      string // the last segment of its path, below the layer's
	Rel       string // of the link to it from the layer
	MediaType string
	Operation string // its id in OpenAPI
	Summary   string
	// Always says to write it even for a layer without metadata, from the zero MetadataResult.
	Always bool
	// Write returns its JSON value, given its own address.
	Write func(url string, m geoauth.MetadataResult) map[string]any
}

// Documents returns all of them.
func Documents() []Document {
	return []Document{
		{
			Name: "schema", Rel: "http://www.opengis.net/def/rel/ogc/1.0/schema", MediaType: MediaType,
			Operation: "getSchema", Summary: "The layer's fields, as in OGC API - Features Part 5", Write: logical,
		},
		{
			Name: "queryables", Rel: QueryablesRel, MediaType: MediaType,
			Operation: "getQueryables", Summary: "The fields that a filter can name, as in OGC API - Features Part 3", Write: queryables,
		},
		{
			Name: "feature-schema", Rel: "describedBy", MediaType: MediaType,
			Operation: "getFeatureSchema", Summary: "A whole GeoJSON Feature of the layer, as GDAL reads it", Write: wholeFeature,
		},
		{
			Name: "queryable-names", Rel: "queryables", MediaType: "application/json", Always: true, // GDAL reports a 404 as an error
			Operation: "getQueryableNames", Summary: "The fields whose tests GDAL can send as a filter", Write: queryableNames,
		},
	}
}

// logical is the schema of Part 5, in which the geometry is one of the properties.
func logical(url string, m geoauth.MetadataResult) object {
	properties := object{}
	for _, f := range m.Fields {
		property := describe(f)
		if role := timeRole(f.Name, m.Time); role != "" {
			property["x-ogc-role"] = role
		}
		properties[f.Name] = property
	}
	name := geometryName
	for properties[name] != nil {
		name = "_" + name
	}
	properties[name] = describeGeometry(m)
	return root(url, m, properties)
}

func queryables(url string, m geoauth.MetadataResult) object {
	properties := object{}
	for _, f := range m.Fields {
		if f.Type != feature.TypeArray && f.Type != feature.TypeObject {
			properties[f.Name] = describe(f)
		}
	}
	geometry := describeGeometry(m)
	geometry["$ref"] = "https://geojson.org/schema/Geometry.json" // by which QGIS knows it
	properties[geometryName] = geometry
	document := root(url, m, properties)
	// False promises that a filter which names any other field is refused.
	document["additionalProperties"] = len(properties) <= m.FieldCount
	return document
}

func root(url string, m geoauth.MetadataResult, properties object) object {
	document := object{"$schema": dialect, "$id": url, "type": "object", "title": m.Title, "properties": properties}
	if m.Description != "" {
		document["description"] = m.Description
	}
	return document
}

// describe returns the schema of a field's values other than null. Clients want one type, as a string.
func describe(f geoauth.Field) object {
	switch f.Type {
	case feature.TypeText:
		return object{"type": "string"}
	case feature.TypeDate, feature.TypeDateTime:
		return object{"type": "string", "format": string(f.Type)}
	case feature.TypeBoolean, feature.TypeInteger, feature.TypeNumber, feature.TypeObject:
		return object{"type": string(f.Type)}
	case feature.TypeArray:
		if f.Items == feature.TypeText {
			return object{"type": "array", "items": object{"type": "string"}}
		}
		return object{"type": "array"}
	}
	// GDAL and QGIS make a column of text of this. QGIS would leave out a property without a type.
	return object{"type": []string{"string", "number", "boolean", "array", "object"}}
}

func timeRole(name string, time *geoauth.TimeMetadata) string {
	switch {
	case time == nil || time.Candidates != nil:
		return ""
	case time.End == "" && name == time.Property:
		return "primary-instant"
	case name == time.Property:
		return "primary-interval-start"
	case time.End != "" && name == time.End:
		return "primary-interval-end"
	}
	return ""
}

func describeGeometry(m geoauth.MetadataResult) object {
	format := "any"
	switch kinds := slices.Sorted(maps.Keys(m.GeometryTypes)); {
	case len(kinds) == 1:
		format = kinds[0]
	case len(kinds) == 2:
		for _, single := range kinds {
			if multi := "Multi" + single; slices.Contains(kinds, multi) {
				format = single + "-or-" + multi
			}
		}
	}
	return object{"x-ogc-role": "primary-geometry", "format": "geometry-" + strings.ToLower(format)}
}
