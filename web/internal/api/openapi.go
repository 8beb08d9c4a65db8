package api

import (
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

func reference(kind, name string) object { return object{"$ref": "#/components/" + kind + "/" + name} }

// Definition returns the OpenAPI document of a server with these routes and layers.
func Definition(base string, routes []Route, layers []string) map[string]any {
	paths := map[string]object{}
	parameters := components{}
	for _, route := range routes {
		if paths[route.Path] == nil {
			paths[route.Path] = object{}
		}
		paths[route.Path][strings.ToLower(route.Method)] = route.operation(parameters)
		if route.Path == itemsPath && route.Method == http.MethodGet {
			addLayerPaths(paths, route, parameters, layers)
		}
	}
	return object{
		"openapi": "3.0.3",
		"info":    object{"title": title, "description": description, "version": "1"},
		"servers": []object{{"url": base}},
		"paths":   paths,
		"components": object{"parameters": parameters, "schemas": schemas,
			"securitySchemes": object{"token": object{"type": "http", "scheme": "bearer"}}},
	}
}

// WithoutProofs changes a [Definition] to that of a server whose answers have no member proof.
func WithoutProofs(definition map[string]any) map[string]any {
	properties := maps.Clone(answerProperties)
	delete(properties, "proof")
	plain := maps.Clone(schemas)
	plain["answer"] = object{"type": "object", "description": "A GeoJSON FeatureCollection, or for items/{id} a Feature.", "properties": properties}
	definition["components"].(object)["schemas"] = plain
	return definition
}

const itemsPath = "/collections/{layer}/items"

// addLayerPaths repeats the route of items under each layer's own name. Only there does GDAL
// look for filter-lang and resultType, and it does not percent-encode the name.
func addLayerPaths(paths map[string]object, items Route, parameters components, layers []string) {
	items.Params = slices.DeleteFunc(slices.Clone(items.Params), func(p Parameter) bool { return p.In == "path" })
	shared := items.operation(parameters)
	for _, layer := range layers {
		if strings.ContainsAny(layer, "{}?#%") {
			continue // the path would mean something else
		}
		operation := maps.Clone(shared)
		operation["operationId"] = items.ID + "." + layer
		paths[strings.Replace(itemsPath, "{layer}", layer, 1)] = object{"get": operation}
	}
}

// components holds the parameters that operations refer to. QGIS looks there for limit, by that name.
type components map[string]Parameter

// refer adds a parameter under its name, or under the operation's too if another has that name.
func (c components) refer(p Parameter, operation string) object {
	key := p.Name
	if other, taken := c[key]; taken && !reflect.DeepEqual(other, p) {
		key = operation + "." + p.Name
	}
	c[key] = p
	return reference("parameters", key)
}

func (r Route) operation(parameters components) object {
	params := []object{}
	for _, p := range r.Params {
		params = append(params, parameters.refer(p, r.ID))
	}
	operation := object{"operationId": r.ID, "summary": r.Summary, "parameters": params, "responses": r.Responses()}
	if r.Writes {
		operation["security"] = []object{{"token": []string{}}}
	}
	if r.Accepts != nil {
		body := object{}
		for _, mediaType := range r.Accepts {
			body[mediaType] = object{}
		}
		operation["requestBody"] = object{"required": true, "content": body}
	}
	return operation
}

// Responses returns the Responses Object of a route.
func (r Route) Responses() map[string]any {
	responses := object{"200": response(r.Summary, r.Produces)}
	for _, status := range r.Also(http.StatusBadRequest, http.StatusInternalServerError).Statuses {
		key, name := strconv.Itoa(status), http.StatusText(status)
		switch {
		case status < http.StatusMultipleChoices:
			responses[key] = response(name, r.Produces)
		case status == http.StatusNotModified: // a route with an ETag judges If-Match too
			responses[key] = object{"description": name}
			responses["412"] = response(http.StatusText(http.StatusPreconditionFailed), ProblemJSON)
		case status < http.StatusBadRequest:
			responses[key] = object{"description": name}
		case status == http.StatusNotFound:
			responses[key] = response("It does not exist. A query's reply proves that.", JSON, GeoJSON, ProblemJSON)
		default:
			responses[key] = response(name, ProblemJSON)
		}
	}
	if r.Heavy {
		responses["429"] = response("Too many such requests are in progress", ProblemJSON)
	}
	return responses
}

func response(description string, mediaTypes ...string) object {
	content := object{}
	for _, mediaType := range mediaTypes {
		switch mediaType {
		case GeoJSON:
			content[mediaType] = object{"schema": reference("schemas", "answer")}
		case ProblemJSON:
			content[mediaType] = object{"schema": reference("schemas", "problem")}
		default:
			content[mediaType] = object{}
		}
	}
	return object{"description": description, "content": content}
}

func typed(kind, description string) object { return object{"type": kind, "description": description} }

var answerProperties = object{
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
}

var schemas = object{
	"answer": object{
		"type": "object", "description": "A GeoJSON FeatureCollection, or for items/{id} a Feature, with its proof.",
		"required":   []string{"proof"},
		"properties": answerProperties,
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
