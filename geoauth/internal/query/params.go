package query

import (
	"errors"
	"fmt"
	"net/url"
)

// A Parameter describes one parameter of a query.
type Parameter struct {
	Name        string
	Description string
	InPath      bool // and not in the query string
	Required    bool
	Schema      string // its JSON Schema
	Default     string // as it would stand in a URL, or "" if it has none
	Example     string // likewise

	form string // what to give, for messages
}

// required returns a copy of the parameter that must be given.
func (p Parameter) required() *Parameter {
	p.Required = true
	return &p
}

// A value is what a parameter says.
type value interface {
	// parse reads it. An error completes the sentence "The value…", unless it is a [*ParamError].
	parse(text string) error
	// String returns its canonical spelling in a URL, or "" if it was not given and has no default.
	String() string
}

// A binding is a parameter, and where its value goes.
type binding struct {
	*Parameter
	value
}

// errForm means that a value does not have its parameter's form.
var errForm = errors.New("has the wrong form")

// read parses a value as it stands in a query string.
func (b binding) read(escaped string) error {
	text, err := url.QueryUnescape(escaped)
	if err == nil {
		err = b.parse(text)
	}
	if fault, ok := errors.AsType[*ParamError](err); ok {
		return fault
	}
	if err != nil {
		return &ParamError{b.Name, fmt.Sprintf("is %.80q, which %v: give %s", escaped, err, b.form)}
	}
	return nil
}

func pathParameter(name, description, example string) *Parameter {
	return &Parameter{Name: name, Description: description, InPath: true, Required: true, Schema: `{"type":"string"}`, Example: example}
}

func flagParameter(name, description string) *Parameter {
	return &Parameter{Name: name, Description: description, Schema: `{"type":"boolean"}`, Default: "false", Example: "true", form: "true or false"}
}

func positionParameter(name, what, example string) *Parameter {
	return &Parameter{
		Name: name, Description: what + ", as longitude,latitude.", Example: example,
		Schema: `{"type":"array","items":{"type":"number"},"minItems":2,"maxItems":2}`,
		form:   "longitude,latitude in degrees",
	}
}

// The parameters that several queries take.
var (
	layerParameter        = pathParameter("layer", "The name of a layer.", "countries")
	skipGeometryParameter = flagParameter("skipGeometry", "Gives null for every geometry. The answer still verifies.")
	optionalPoint         = positionParameter("point", "The point", "2.35,48.86")
	pointParameter        = optionalPoint.required()
	fromParameter         = positionParameter("from", "The start", "2.35,48.86").required()

	boxParameter = &Parameter{
		Name:        "bbox",
		Description: "West,south,east,north, or six numbers with heights, which are ignored. A west above the east wraps the antimeridian.",
		Schema:      `{"type":"array","items":{"type":"number"},"minItems":4,"maxItems":6}`,
		Example:     "5,45,15,55",
		form:        "west,south,east,north in degrees",
	}
	limitParameter = &Parameter{
		Name:        "limit",
		Description: "The largest page wanted. A greater value counts as the maximum.",
		Schema:      fmt.Sprintf(`{"type":"integer","minimum":1,"maximum":%d}`, maxLimit),
		Default:     "1000",
		Example:     "10",
		form:        "a whole number from 1 up",
	}
	cursorParameter = &Parameter{
		Name:        "cursor",
		Description: "The result.next of the page before.",
		Schema:      `{"type":"string"}`,
		form:        "the result.next of the page before, unchanged",
	}
	formatParameter = &Parameter{
		Name:        "f",
		Description: "The format of the reply.",
		Schema:      `{"type":"string","enum":["json"]}`,
		Example:     "json",
		form:        "json or geojson",
	}
)
