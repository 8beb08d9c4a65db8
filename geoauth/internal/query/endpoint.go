package query

import (
	"net/http"
	"strings"
)

// endpoints lists every query. web/client/src/queries has the same list, and a test compares the two.
var endpoints = []*endpoint{
	layersEndpoint,
	layerEndpoint,
	metadataEndpoint,
	versionsEndpoint,
	itemsEndpoint,
	itemEndpoint,
	tileJSONEndpoint,
	tileEndpoint,
	locateEndpoint,
	locateAllEndpoint,
	intersectsEndpoint,
	envelopesEndpoint,
	crossingsEndpoint,
	rayEndpoint,
	nearestEndpoint,
	nearEndpoint,
	countEndpoint,
	connectedEndpoint,
	biconnectedEndpoint,
	triconnectedEndpoint,
	pathEndpoint,
	routeEndpoint,
	checkEndpoint,
}

// An Endpoint describes one query to those who route, document or limit it.
type Endpoint struct {
	Name      string // as the JavaScript client has it
	Operation string // its id in OpenAPI
	Method    string
	Path      string // with each parameter of the path in braces
	Summary   string
	MediaType string // of its answer
	Heavy     bool   // whether its cost can grow far beyond a logarithm of the layer
	Paged     bool   // whether it takes limit and cursor
	// Parameters are those of the path, and then the others in the order of a canonical request.
	Parameters []Parameter
}

// An endpoint declares a query.
type endpoint struct {
	name, operation string
	path            string // below layerPath, unless the query is about no layer
	summary         string
	mediaType       string // GeoJSON unless it is set
	heavy, paged    bool
	// segments says that the features of the answer are segments of roads.
	segments bool
	// new returns an empty question, for the parser to fill.
	new func() question
}

// A question holds the parameters of one query, and answers it.
type question interface {
	// bind says where the value of each parameter goes, in the order of a canonical request.
	bind() []binding
	// answer runs the walk, and writes the answer.
	answer(w *walk)
}

// A question whose parameters can be at fault together is a checker too.
type checker interface{ check() error }

// A question that is posted reads its body too.
type poster interface {
	// wantsBody says what to post, for messages.
	wantsBody() string
	// readBody is given canonical JSON. Its error completes the sentence "The body…".
	readBody(body []byte) error
}

const (
	collectionsPath = "/collections"
	layerPath       = collectionsPath + "/{layer}"
)

// Endpoints returns a description of every query.
func Endpoints() []Endpoint {
	list := make([]Endpoint, len(endpoints))
	for i, e := range endpoints {
		list[i] = e.describe()
	}
	return list
}

func (e *endpoint) describe() Endpoint {
	d := Endpoint{
		Name: e.name, Operation: e.operation, Method: http.MethodGet, Path: collectionsPath,
		Summary: e.summary, MediaType: e.answerType(), Heavy: e.heavy, Paged: e.paged,
	}
	if e != layersEndpoint {
		d.Path = layerPath + e.path
		d.Parameters = append(d.Parameters, *layerParameter)
	}
	if e.posted() {
		d.Method = http.MethodPost
	}
	q := Query{endpoint: e, question: e.new()}
	for _, b := range q.bind() {
		d.Parameters = append(d.Parameters, *b.Parameter)
	}
	return d
}

func (e *endpoint) answerType() string {
	if e.mediaType == "" {
		return geoJSON
	}
	return e.mediaType
}

func (e *endpoint) posted() bool {
	_, ok := e.new().(poster)
	return ok
}

// fixedPaths has the endpoints below a layer by their paths, and patterned those with a parameter there.
var fixedPaths, patterned = splitByPath(endpoints)

func splitByPath(all []*endpoint) (fixed map[string][]*endpoint, patterned []*endpoint) {
	fixed = map[string][]*endpoint{}
	for _, e := range all {
		if strings.Contains(e.path, "{") {
			patterned = append(patterned, e)
		} else if e != layersEndpoint {
			fixed[e.path] = append(fixed[e.path], e)
		}
	}
	return fixed, patterned
}

// find returns the endpoint at a path below a layer's, and the values of the path's parameters. Where
// a GET and a POST share a path, the body tells them apart.
func find(path string, hasBody bool) (found *endpoint, values []string) {
	if sharing := fixedPaths[path]; sharing != nil {
		if len(sharing) > 1 && sharing[0].posted() != hasBody {
			return sharing[1], nil
		}
		return sharing[0], nil
	}
	for _, e := range patterned {
		if values, ok := match(e.path, path); ok {
			return e, values
		}
	}
	return nil, nil
}

// match holds a path against a pattern, in which a name in braces stands for a segment or its start.
func match(pattern, path string) (values []string, ok bool) {
	for {
		literal, rest, more := strings.Cut(pattern, "{")
		if !more {
			return values, path == pattern
		}
		path, ok = strings.CutPrefix(path, literal)
		if !ok {
			return nil, false
		}
		_, pattern, _ = strings.Cut(rest, "}")
		segment, _, _ := strings.Cut(path, "/")
		suffix, _, _ := strings.Cut(pattern, "/")
		value := strings.TrimSuffix(segment, suffix)
		values = append(values, value)
		path = path[len(value):]
	}
}
