package web

import (
	"errors"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/geoauth/store"
)

func reference(kind, name string) object { return object{"$ref": "#/components/" + kind + "/" + name} }

func (s *server) api(w http.ResponseWriter, r *http.Request) {
	var layers []string
	snap, err := s.Store.Current()
	if err == nil {
		defer snap.Release()
		for name := range snap.Layers() {
			layers = append(layers, name)
		}
	} else if !errors.Is(err, store.ErrEmpty) {
		s.fail(w, r, err)
		return
	}
	offered := slices.DeleteFunc(slices.Clone(s.routes), func(r route) bool { return !s.offers(r) })
	s.sendJSON(w, r, http.StatusOK, typeOpenAPI, openAPI(s.base(r), offered, layers))
}

// openAPI returns the definition of a server with these routes and layers.
func openAPI(base string, routes []route, layers []string) object {
	paths := map[string]object{}
	parameters := components{}
	for _, route := range routes {
		if paths[route.path] == nil {
			paths[route.path] = object{}
		}
		paths[route.path][strings.ToLower(route.method)] = route.operation(parameters)
		if route.path == itemsPath && route.method == http.MethodGet {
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

const itemsPath = "/collections/{layer}/items"

// addLayerPaths repeats the route of items under each layer's own name. Only there does GDAL
// look for filter-lang and resultType, and it does not percent-encode the name.
func addLayerPaths(paths map[string]object, items route, parameters components, layers []string) {
	items.params = slices.DeleteFunc(slices.Clone(items.params), func(p parameter) bool { return p.In == "path" })
	shared := items.operation(parameters)
	for _, layer := range layers {
		if strings.ContainsAny(layer, "{}?#%") {
			continue // the path would mean something else
		}
		operation := maps.Clone(shared)
		operation["operationId"] = items.id + "." + layer
		paths[strings.Replace(itemsPath, "{layer}", layer, 1)] = object{"get": operation}
	}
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
	operation := object{"operationId": r.id, "summary": r.summary, "parameters": params, "responses": r.responses()}
	if r.writes {
		operation["security"] = []object{{"token": []string{}}}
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

func (r route) responses() object {
	responses := object{"200": response(r.summary, r.produces)}
	for _, status := range r.also(http.StatusBadRequest, http.StatusInternalServerError).statuses {
		key, name := strconv.Itoa(status), http.StatusText(status)
		switch {
		case status < http.StatusMultipleChoices:
			responses[key] = response(name, r.produces)
		case status == http.StatusNotModified: // a route with an ETag judges If-Match too
			responses[key] = object{"description": name}
			responses["412"] = response(http.StatusText(http.StatusPreconditionFailed), typeProblem)
		case status < http.StatusBadRequest:
			responses[key] = object{"description": name}
		case status == http.StatusNotFound:
			responses[key] = response("It does not exist. A query's reply proves that.", typeJSON, typeGeoJSON, typeProblem)
		default:
			responses[key] = response(name, typeProblem)
		}
	}
	if r.heavy {
		responses["429"] = response("Too many such requests are in progress", typeProblem)
	}
	return responses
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
