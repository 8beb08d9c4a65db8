package api

import (
	"encoding/json"
	"net/url"
	"slices"

	"github.com/geoauth/gisd/geoauth"
)

type object = map[string]any

// A Parameter is an OpenAPI Parameter Object. QGIS takes a parameter of items that states the style "form"
// for an attribute filter, unless OGC defines it. So only arrays, which need a style, and OGC's own state one.
type Parameter struct {
	Name        string `json:"name"`
	In          string `json:"in"`
	Description string `json:"description"`
	Required    bool   `json:"required"`
	Style       string `json:"style,omitempty"`
	Explode     *bool  `json:"explode,omitempty"`
	Schema      object `json:"schema"`
	Example     any    `json:"example,omitempty"`
}

// InPath describes a parameter of the path.
func InPath(name, description string, example any) Parameter {
	return Parameter{Name: name, In: "path", Description: description, Required: true, Schema: object{"type": "string"}, Example: example}
}

// Optional describes a parameter of the query string.
func Optional(name, description string, schema object, example any) Parameter {
	return Parameter{Name: name, In: "query", Description: description, Schema: schema, Example: example}
}

// LayerParameter is the name of a layer in a path.
var LayerParameter = InPath("layer", "The name of a layer.", "countries")

var formatParameter = Optional("f", "The format of the reply.", object{"type": "string", "enum": []any{"json"}}, "json")

// describeParameter turns the parameter of a query into OpenAPI's form.
func describeParameter(p geoauth.Parameter) Parameter {
	if p.InPath {
		return InPath(p.Name, p.Description, p.Example)
	}
	var schema object
	_ = json.Unmarshal([]byte(p.Schema), &schema) // a test holds every schema to be sound
	if p.Default != "" {
		schema["default"] = typedValue(p.Default, schema)
	}
	described := Optional(p.Name, p.Description, schema, nil)
	described.Required = p.Required
	if p.Example != "" {
		described.Example = typedValue(p.Example, schema)
	}
	if schema["type"] == "array" || p.Name == "limit" || p.Name == "datetime" {
		described.Style, described.Explode = "form", new(false)
	}
	return described
}

// typedValue turns a value as it stands in a URL into one of the schema's type.
func typedValue(text string, schema object) any {
	switch schema["type"] {
	case "string":
		return text
	case "array":
		return json.RawMessage("[" + text + "]")
	}
	return json.RawMessage(text)
}

// ParseParameters reads a query string in which each name may stand once, unless it is repeatable.
func ParseParameters(raw string, repeatable ...string) (url.Values, error) {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return nil, &geoauth.ParamError{Name: raw, Reason: "cannot be read: " + err.Error()}
	}
	for name, given := range values {
		if len(given) > 1 && !slices.Contains(repeatable, name) {
			return nil, &geoauth.ParamError{Name: name, Reason: "is given twice: give it once"}
		}
	}
	return values, nil
}

// CheckFormatOnly refuses a query string with any parameter but f=json.
func CheckFormatOnly(raw string) error {
	values, err := ParseParameters(raw)
	for name := range values {
		if name != "f" {
			return &geoauth.ParamError{Name: name, Reason: "is unknown: this route takes only f"}
		}
		if values.Get(name) != "json" {
			return &geoauth.ParamError{Name: name, Reason: "names an unknown format: give json"}
		}
	}
	return err
}
