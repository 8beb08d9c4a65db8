package geojson

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
)

// object takes the canonical text of a feature, a geometry or a collection.
func (d *decoder) object(text []byte, done repairs) error {
	d.position = d.count + 1
	if !isObject(text) {
		return fmt.Errorf("found %s, not a Feature", excerpt(text))
	}
	d.noteRepairs(done)
	var f feature.Feature
	var kind, crs []byte
	foreign := false
	for name, value := range feature.Members(text) {
		switch string(name) {
		case `"type"`:
			kind = value
		case `"id"`:
			f.ID = value
		case `"properties"`:
			f.Properties = value
		case `"geometry"`:
			f.Geometry = value
		case `"crs"`:
			crs = value
		default:
			foreign = true
		}
	}
	switch {
	case kind == nil && feature.Member(text, "attributes") != nil:
		return errEsri
	case isType(kind, `"Feature"`) || kind == nil && f.Geometry != nil:
		if foreign {
			d.leaveOutOthers(text, "a feature", `"type"`, `"id"`, `"properties"`, `"geometry"`, `"crs"`)
		}
	case isType(kind, `"FeatureCollection"`):
		return d.collection(text, false)
	case findType(kind) != nil || isType(kind, collectionType):
		f = feature.Feature{Properties: []byte("{}"), Geometry: text}
	case kind == nil:
		return fmt.Errorf(`this is JSON but not GeoJSON: %s has no "type", "features" or "geometry"`, excerpt(text))
	default:
		return fmt.Errorf("the type is %s, not Feature, FeatureCollection or a geometry", excerpt(kind))
	}
	return d.feature(f, crs)
}

var null = []byte("null")

func isObject(value []byte) bool { return len(value) > 0 && value[0] == '{' }
func isArray(value []byte) bool  { return len(value) > 0 && value[0] == '[' }

// isNull reports whether a value is null or absent.
func isNull(value []byte) bool { return len(value) == 0 || value[0] == 'n' }

// mayNestTooDeep counts brackets, which spares most properties a full check.
func mayNestTooDeep(value []byte) bool {
	return len(value) > 2*feature.MaxDepth && bytes.Count(value, []byte("["))+bytes.Count(value, []byte("{")) > feature.MaxDepth
}

func (d *decoder) feature(f feature.Feature, crs []byte) error {
	if isNull(f.ID) {
		f.ID = nil
	}
	crs = d.stated(crs)
	switch {
	case f.Properties == nil:
		f.Properties = null
	case string(f.Properties) == "[]": // PHP's empty object
		f.Properties = []byte("{}")
	case !isObject(f.Properties) && !isNull(f.Properties):
		return fmt.Errorf("the properties are %s, not an object", excerpt(f.Properties))
	case mayNestTooDeep(f.Properties):
		if err := (feature.Feature{ID: []byte("0"), Properties: f.Properties, Geometry: null}).Validate(); err != nil {
			return err
		}
	}
	switch {
	case f.Geometry == nil || string(f.Geometry) == "{}":
		d.note(`a missing or blank "geometry" became null`)
		f.Geometry = null
	case !isNull(f.Geometry):
		d.out = d.out[:0]
		if err := d.geometry(f.Geometry, crs, 0); err != nil {
			return err
		}
		f.Geometry = d.out
	}
	if err := d.sink.AddGeoJSON(f); err != nil {
		return err
	}
	d.count++
	d.position = 0
	return nil
}

// collection takes the canonical text of a collection, less its features if they were streamed.
func (d *decoder) collection(text []byte, streamed bool) error {
	d.position = 0
	if kind := feature.Member(text, "type"); kind != nil && !isType(kind, `"FeatureCollection"`) {
		return fmt.Errorf(`an object with "features" has the type %s, not FeatureCollection`, excerpt(kind))
	}
	features := feature.Member(text, "features")
	outer := false // whether geometries before this collection still wait for a "crs"
	if streamed {
		if features != nil {
			return errFeaturesTwice
		}
	} else {
		if features == nil || !isArray(features) && !isNull(features) {
			return errors.New(`the FeatureCollection has no "features" array`)
		}
		outer = d.inherits
		d.inherits = false
		for value := range feature.Elements(features) {
			if err := d.object(value, 0); err != nil {
				return err
			}
		}
	}
	const partial = "exceededTransferLimit"
	if string(feature.Member(text, partial)) == "true" || string(feature.Member(text, "properties", partial)) == "true" {
		d.note("the file says that it holds only part of its layer (exceededTransferLimit): download the rest")
	}
	d.leaveOutOthers(text, "the collection", `"type"`, `"features"`, `"crs"`, `"name"`)
	crs := d.stated(feature.Member(text, "crs"))
	if crs == nil {
		d.inherits = d.inherits || outer
		return nil
	}
	err := d.endCollection(crs)
	d.inherits = outer
	return err
}

// endCollection gives crs to the geometries that have none so far.
func (d *decoder) endCollection(crs []byte) error {
	if !d.inherits {
		return nil
	}
	d.inherits = false
	return d.declare(crs)
}
