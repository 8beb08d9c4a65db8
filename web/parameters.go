package web

import (
	"net/url"

	"github.com/geoauth/gisd/geoauth"
)

type object = map[string]any

// A parameter is an OpenAPI Parameter Object. QGIS takes a parameter of items that states the style "form"
// for an attribute filter, unless OGC defines it. So only arrays, which need a style, and OGC's own state one.
type parameter struct {
	Name        string `json:"name"`
	In          string `json:"in"`
	Description string `json:"description"`
	Required    bool   `json:"required"`
	Style       string `json:"style,omitempty"`
	Explode     *bool  `json:"explode,omitempty"`
	Schema      object `json:"schema"`
	Example     any    `json:"example,omitempty"`
}

func inPath(name, description string, example any) parameter {
	return parameter{Name: name, In: "path", Description: description, Required: true, Schema: object{"type": "string"}, Example: example}
}

func optional(name, description string, schema object, example any) parameter {
	return parameter{Name: name, In: "query", Description: description, Schema: schema, Example: example}
}

func flag(name, description string) parameter {
	return optional(name, description, object{"type": "boolean", "default": false}, true)
}

func position(name, description string, x, y float64) parameter {
	schema := object{"type": "array", "items": object{"type": "number"}, "minItems": 2, "maxItems": 2}
	return optional(name, description+", as longitude,latitude.", schema, []float64{x, y}).form()
}

func (p parameter) form() parameter {
	p.Style, p.Explode = "form", new(false)
	return p
}

func (p parameter) required() parameter {
	p.Required = true
	return p
}

var box = optional("bbox", "West,south,east,north, or six numbers with heights, which are ignored. A west above the east wraps the antimeridian.",
	object{"type": "array", "items": object{"type": "number"}, "minItems": 4, "maxItems": 6}, []float64{5, 45, 15, 55}).form()

var parameters = map[string]parameter{
	"layer": inPath("layer", "The name of a layer.", "countries"),
	"id":    inPath("id", "The id of a feature.", "1"),
	"z":     inPath("z", "The zoom of a tile.", "1"),
	"x":     inPath("x", "The column of a tile, from the west.", "1"),
	"y":     inPath("y", "The row of a tile, from the north.", "0"),

	"object": inPath("object", "The SHA-256 of a file of the store.", "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"),

	"f":            optional("f", "The format of the reply.", object{"type": "string", "enum": []string{"json"}}, "json"),
	"bbox":         box,
	"requiredBbox": box.required(),
	"datetime": optional("datetime", "An RFC 3339 instant or interval. Features have no time, so all of them match.",
		object{"type": "string"}, "2026-01-01T00:00:00Z").form(),
	"limit": optional("limit", "The largest page wanted. A greater value counts as the maximum.",
		object{"type": "integer", "minimum": 1, "maximum": 10000, "default": 1000}, 10).form(),
	"cursor":       optional("cursor", "The result.next of the page before.", object{"type": "string"}, nil),
	"skipGeometry": flag("skipGeometry", "Gives null for every geometry. The answer still verifies."),

	"point":         position("point", "The point", 2.35, 48.86).required(),
	"optionalPoint": position("point", "The point", 2.35, 48.86),
	"from":          position("from", "The start", 2.35, 48.86).required(),
	"to":            position("to", "The end", 13.4, 52.52).required(),
	"toward":        position("toward", "Another point on the ray", 13.4, 52.52).required(),
	"line":          flag("line", "Takes the whole line through from and to."),
	"k":             optional("k", "How many features to find.", object{"type": "integer", "minimum": 1, "maximum": 10000, "default": 1}, 3),

	"crs":      optional("crs", "The file's coordinate system, as EPSG:N or the text of a .prj file, in place of what it states.", object{"type": "string"}, "EPSG:4326"),
	"encoding": optional("encoding", "The file's text encoding, in place of what it states.", object{"type": "string"}, "UTF-8"),
	"member":   optional("member", "The layer to read, where a zip holds several.", object{"type": "string"}, nil),
	"max-zoom": optional("max-zoom", "The top zoom of the tiles. Without it, the top zoom follows the data.", object{"type": "integer", "minimum": 0, "maximum": 22}, 8),
	"no-tiles": flag("no-tiles", "Builds no vector tiles."),
	"If-Match": {Name: "If-Match", In: "header", Schema: object{"type": "string"},
		Description: "The version that the store must be at, or the ETag of an answer from it."},

	"start":   position("from", "The start, which snaps to the nearest junction", 11.9665, 57.7045).required(),
	"end":     position("to", "The end, which snaps to the nearest junction", 11.9795, 57.6975).required(),
	"summary": flag("summary", "Leaves out the segments, and keeps the result."),
	"tolerance": optional("tolerance", "How many metres a coordinate may lie from the road.",
		object{"type": "number", "minimum": 0, "maximum": 50, "default": 1}, 2),

	"network":       flag("network", "Makes the lines a road network too."),
	"kind-property": optional("kind-property", "The property that holds the kind of a road.", object{"type": "string", "default": "highway"}, "highway"),
}

// parseParameters reads a query string in which each name may stand once.
func parseParameters(raw string) (url.Values, error) {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return nil, &geoauth.ParamError{Name: raw, Reason: "cannot be read: " + err.Error()}
	}
	for name, given := range values {
		if len(given) > 1 {
			return nil, &geoauth.ParamError{Name: name, Reason: "is given twice: give it once"}
		}
	}
	return values, nil
}

func checkFormatOnly(raw string) error {
	values, err := parseParameters(raw)
	for name := range values {
		if name != "f" {
			return &geoauth.ParamError{Name: name, Reason: "is unknown: this route takes only f"}
		} else if values.Get(name) != "json" {
			return &geoauth.ParamError{Name: name, Reason: "names an unknown format: give json"}
		}
	}
	return err
}
