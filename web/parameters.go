package web

import "github.com/geoauth/gisd/web/internal/api"

type (
	object    = map[string]any
	parameter = api.Parameter
)

var idParameter = api.InPath("id", "The id of a feature.", "1")

func optional(name, description string, schema object, example any) parameter {
	return api.Optional(name, description, schema, example)
}

func flag(name, description string) parameter {
	return optional(name, description, object{"type": "boolean", "default": false}, true)
}
