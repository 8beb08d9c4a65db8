package geojson

import (
	"errors"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// maxListed bounds the distinct member names and reference systems that are remembered.
const maxListed = 12

// leaveOut notes, once for each name, that a member is not kept. A bounding box says nothing that the coordinates do not.
func (d *decoder) leaveOut(name []byte, where string) {
	switch {
	case string(name) == `"bbox"` || slices.Contains(d.dropped, string(name)):
	case len(d.dropped) == maxListed:
		d.sink.Notice("more members outside \"properties\" were left out")
	default:
		d.dropped = append(d.dropped, string(name))
		d.sink.Notice("the member %.40q of %s was left out: only ids, properties and geometries are kept", asText(name), where)
	}
}

// stated returns a "crs" member, or nil if it is absent or names nothing.
func (d *decoder) stated(crs []byte) []byte {
	if isNull(crs) {
		return nil
	}
	if isBlank(crs) {
		d.sink.Notice(`a "crs" member with no content was ignored`)
		return nil
	}
	return crs
}

// isBlank reports whether a "crs" member, or a value in it, holds no more than the name of its own form.
func isBlank(value []byte) bool {
	if !isObject(value) {
		return isNull(value) || string(value) == `""` || string(value) == "[]"
	}
	for name, v := range feature.Members(value) {
		isForm := string(name) == `"type"` && (isType(v, `"name"`) || isType(v, `"link"`) || isType(v, `"EPSG"`))
		if !isForm && !isBlank(v) {
			return false
		}
	}
	return true
}

// declare records that some geometry is in the system of a "crs" member (GeoJSON of 2008), or of none if crs is nil.
func (d *decoder) declare(crs []byte) error {
	name := crsName(crs)
	if slices.Contains(d.systems, name) {
		return nil
	}
	if len(d.systems) == maxListed {
		return errors.New(`the "crs" members name many different systems; split the file by system`)
	}
	d.systems = append(d.systems, name)
	return nil
}

// crsName returns the name in a "crs" member. For one in no known form it is the member's text, which
// is no system's name. A link is never followed.
func crsName(crs []byte) string {
	if code := feature.Member(crs, "properties", "code"); code != nil && isType(feature.Member(crs, "type"), `"EPSG"`) {
		return "EPSG:" + asText(code)
	}
	for _, key := range []string{"name", "urn", "href"} {
		if name := asText(feature.Member(crs, "properties", key)); name != "" {
			return name
		}
	}
	return asText(crs)
}

// asText decodes a string, and returns any other value as it is written.
func asText(value []byte) string { return feature.Feature{ID: value}.Key() }

func (d *decoder) leaveOutOthers(object []byte, where string, known ...string) {
	for name := range feature.Members(object) {
		if !slices.Contains(known, string(name)) {
			d.leaveOut(name, where)
		}
	}
}
