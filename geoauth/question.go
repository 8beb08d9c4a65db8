package geoauth

import (
	"encoding/json"
	"fmt"
	"net/url"
	"strconv"
	"strings"
)

// A Question is a query written as a struct, such as [Locate] or [Route]. R is the type of its result.
// Only this package implements it.
//
// The fields are the parameters of the HTTP API. A nil pointer, an empty string and false leave a
// parameter out. A number is always sent, so 0 means 0 and never a default: write Tolerance: new(0.0).
// Later releases add fields, so name the ones that you set.
type Question[R any] interface {
	request() request[R]
}

// A Point is a longitude and a latitude, in degrees.
type Point [2]float64

// A Box is west, south, east and north, in degrees. If west is greater than east, it wraps the antimeridian.
type Box [4]float64

// NewQuery checks a question and returns it as [ParseQuery] would. A fault in a field is a [*ParamError]
// that names its parameter.
func NewQuery[R any](question Question[R]) (*Query, error) { return question.request().query() }

// A request is how a question is sent, and where its result is found.
type request[R any] struct {
	path   string // with {name} in place of each parameter that is part of the path
	params params
	body   []byte
	// read takes the result from a verified answer. If it is nil, the member "result" is decoded.
	read func(*Answer) (R, error)
}

// params gives the text of every parameter that a question has, or "" for one that is left out.
type params map[string]string

// query leaves the checking of values to [ParseQuery], so that a struct and a URL obey the same rules.
func (r request[R]) query() (*Query, error) {
	path := r.path
	values := url.Values{}
	for name, text := range r.params {
		placeholder := "{" + name + "}"
		inPath := strings.Contains(r.path, placeholder)
		switch {
		case inPath && text == "":
			return new(Query), &ParamError{Name: name, Reason: "is empty: set that field of the question"}
		case inPath:
			path = strings.Replace(path, placeholder, url.PathEscape(text), 1)
		case text != "":
			values.Set(name, text)
		}
	}
	// Commas need no escape, and an error quotes the value as it is written here.
	return ParseQuery(path+"?"+strings.ReplaceAll(values.Encode(), "%2C", ","), r.body)
}

// typed gives a verified answer its result, or turns a proved absence into an error.
func (r request[R]) typed(answer *Answer) (*AnswerOf[R], error) {
	if answer.Missing != "" {
		return nil, &MissingError{Answer: answer}
	}
	read := r.read
	if read == nil {
		read = readResult[R]
	}
	result, err := read(answer)
	if err != nil {
		return nil, fmt.Errorf("the verified answer to %.200s does not fit %T: %w", answer.Query, result, err)
	}
	return &AnswerOf[R]{Answer: answer, Result: result}, nil
}

func readResult[R any](answer *Answer) (result R, err error) {
	err = json.Unmarshal(answer.Result, &result)
	return result, err
}

// readDocument is for answers whose standard puts the result at their top level.
func readDocument[R any](answer *Answer) (result R, err error) {
	err = json.Unmarshal(answer.JSON(), &result)
	return result, err
}

func (p Point) text() string { return numbersText(p[:]) }

func (b Box) text() string { return numbersText(b[:]) }

func numbersText(values []float64) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = numberText(value)
	}
	return strings.Join(texts, ",")
}

// numberText gives the shortest digits that read back as exactly this value.
func numberText(value float64) string { return strconv.FormatFloat(value, 'g', -1, 64) }

func flagText(set bool) string {
	if set {
		return "true"
	}
	return ""
}

func optional[T any](value *T, text func(T) string) string {
	if value == nil {
		return ""
	}
	return text(*value)
}
