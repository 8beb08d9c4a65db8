package geoauth

import "github.com/geoauth/gisd/geoauth/internal/query"

// A Query is a question that a server can prove its answer to.
type Query query.Query

// A ParamError is a fault in one parameter of a request. Its field Name is the
// parameter, and Reason says what is wrong and what to give.
type ParamError = query.ParamError

// ErrNoRoute means that a path is not that of a provable question.
var ErrNoRoute = query.ErrNoRoute

// ParseQuery reads a request's path and query string, such as
// "/collections/countries/locate?point=2.35,48.86", and the body that is posted
// with it, if any. An error is a [*ParamError] or wraps [ErrNoRoute].
//
// With an error, this and every other function that makes a Query returns one that
// asks nothing, and that no answer verifies against. It is never nil.
func ParseQuery(request string, body []byte) (*Query, error) {
	return exported(query.Parse(request, body))
}

// exported keeps a failure from becoming nil, for which [Verify] accepts the answer to any question.
func exported(q *query.Query, err error) (*Query, error) {
	if err != nil {
		return new(Query), err
	}
	return (*Query)(q), nil
}

func (q *Query) inner() *query.Query { return (*query.Query)(q) }

// String returns the path and query string, spelled the same for all requests
// that ask the same question.
func (q *Query) String() string { return query.Canonical(q.inner()) }

// Body returns the JSON to post with the question, or nil.
func (q *Query) Body() []byte { return query.Body(q.inner()) }

// Layer returns the name of the layer asked about, or "" for the list of layers.
func (q *Query) Layer() string { return query.Layer(q.inner()) }

// Version returns the version that the question's cursor belongs to, or 0 if it
// has no cursor.
func (q *Query) Version() uint64 { return query.Version(q.inner()) }

// Past returns the parameter that puts the question to a past state, as it stands in a query string,
// such as "version=7". It is "" for a question about the present.
func (q *Query) Past() string { return query.Past(q.inner()) }

// Page returns the same question at a cursor, which is the [Answer.Next] of the
// page before. A cursor names only a version's number. A [Client] holds the page
// to the same data too; for [Verify], set [Trust.Root].
func (q *Query) Page(cursor string) (*Query, error) {
	return exported(query.Page(q.inner(), cursor))
}
