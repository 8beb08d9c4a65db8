package web

import (
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

func reference(kind, name string) object { return object{"$ref": "#/components/" + kind + "/" + name} }

func (s *server) api(w http.ResponseWriter, r *http.Request) {
	paths := map[string]object{}
	parameters := components{}
	for _, route := range s.routes {
		if !s.offers(route) {
			continue
		}
		if paths[route.path] == nil {
			paths[route.path] = object{}
		}
		paths[route.path][strings.ToLower(route.method)] = route.operation(parameters)
	}
	s.sendJSON(w, r, http.StatusOK, typeOpenAPI, object{
		"openapi": "3.0.3",
		"info":    object{"title": title, "description": description, "version": "1"},
		"servers": []object{{"url": s.base(r)}},
		"paths":   paths,
		"components": object{"parameters": parameters, "schemas": schemas,
			"securitySchemes": object{"token": object{"type": "http", "scheme": "bearer"}}},
	})
}

// components holds the parameters that operations refer to. QGIS looks there for limit, by that name.
type components map[string]parameter

// refer adds a parameter under its name, or under the operation's too if another has that name.
func (c components) refer(p parameter, operation string) object {
	key := p.Name
	if other, taken := c[key]; taken && !reflect.DeepEqual(other, p) {
		key = operation + "." + p.Name
	}
	c[key] = p
	return reference("parameters", key)
}

func (r route) operation(parameters components) object {
	params := []object{}
	for _, p := range r.params {
		params = append(params, parameters.refer(p, r.id))
	}
	responses := object{"200": response(r.summary, r.produces)}
	for _, status := range slices.Concat(r.failures, []int{http.StatusBadRequest, http.StatusInternalServerError}) {
		responses[strconv.Itoa(status)] = response(http.StatusText(status), typeProblem)
	}
	if r.heavy {
		responses["429"] = response("Too many such requests are in progress", typeProblem)
	}
	if slices.Contains(r.failures, http.StatusNotFound) {
		responses["404"] = response("No such layer or feature. A query's reply proves it.", typeJSON, typeGeoJSON, typeProblem)
	}
	operation := object{"operationId": r.id, "summary": r.summary, "parameters": params, "responses": responses}
	if r.writes {
		operation["security"] = []object{{"token": []string{}}}
	}
	if r.method == http.MethodPut {
		responses["201"] = response("Added", r.produces)
	}
	if r.accepts != nil {
		body := object{}
		for _, mediaType := range r.accepts {
			body[mediaType] = object{}
		}
		operation["requestBody"] = object{"required": true, "content": body}
	}
	return operation
}

func response(description string, mediaTypes ...string) object {
	content := object{}
	for _, mediaType := range mediaTypes {
		switch mediaType {
		case typeGeoJSON:
			content[mediaType] = object{"schema": reference("schemas", "answer")}
		case typeProblem:
			content[mediaType] = object{"schema": reference("schemas", "problem")}
		default:
			content[mediaType] = object{}
		}
	}
	return object{"description": description, "content": content}
}

func typed(kind, description string) object { return object{"type": kind, "description": description} }

var schemas = object{
	"answer": object{
		"type": "object", "description": "A GeoJSON FeatureCollection, or for items/{id} a Feature, with its proof.",
		"required": []string{"proof"},
		"properties": object{
			"type":     object{"type": "string", "enum": []string{"FeatureCollection", "Feature"}},
			"features": object{"type": "array", "items": typed("object", "A GeoJSON Feature.")},
			"result":   typed("object", "What the query found beside features. Its member next is the cursor of the next page."),
			"links":    object{"type": "array", "items": typed("object", "A hint, which is not proved.")},
			"proof": object{"type": "object", "required": []string{"request", "digest", "nodes"}, "properties": object{
				"request": typed("string", "The question that was answered."),
				"body":    typed("object", "What was posted with the question, if anything."),
				"digest":  typed("string", "The source's signed note."),
				"nodes":   object{"type": "string", "format": "byte"},
			}},
		},
	},
	"problem": object{
		"type": "object", "description": "An error, as in RFC 9457.", "required": []string{"title", "status", "detail"},
		"properties": object{
			"title":     typed("string", "The name of the status."),
			"status":    typed("integer", "The HTTP status."),
			"detail":    typed("string", "The cause."),
			"parameter": typed("string", "The parameter at fault, if one is."),
		},
	},
}
