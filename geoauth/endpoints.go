package geoauth

import "github.com/geoauth/gisd/geoauth/internal/query"

// An Endpoint describes one query, for programs that route, document or limit requests. It has the
// query's Name, its Operation id, Method, Path and Summary, the MediaType of its answer, whether it
// is Heavy and Paged, and its Parameters.
type Endpoint = query.Endpoint

// A Parameter describes one parameter of an [Endpoint]: its Name and Description, whether it is InPath
// and Required, its JSON Schema, and its Default and an Example as they would stand in a URL.
type Parameter = query.Parameter

// Endpoints returns every query that [ParseQuery] knows.
func Endpoints() []Endpoint { return query.Endpoints() }
