package geoauth

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// A sample is a question without its result's type, so that all fit in one list.
type sample struct {
	question any
	// send returns the request for a question of the same type.
	send func(question any) (path string, p params, body []byte)
}

func sampleOf[R any](question Question[R]) sample {
	return sample{question, func(question any) (string, params, []byte) {
		r := question.(Question[R]).request()
		return r.path, r.params, r.body
	}}
}

var samples = []sample{
	sampleOf(Layers{}), sampleOf(Layer{}), sampleOf(TileJSON{}), sampleOf(Tile{}),
	sampleOf(Item{}), sampleOf(Locate{}), sampleOf(Items{}), sampleOf(Envelopes{}),
	sampleOf(Crossings{}), sampleOf(Ray{}), sampleOf(Nearest{}), sampleOf(Count{}),
	sampleOf(Connected{}), sampleOf(Biconnected{}), sampleOf(Triconnected{}), sampleOf(Path{}),
	sampleOf(Route{}), sampleOf(Check{}),
}

// change gives a field a value other than zero.
func change(t *testing.T, field reflect.Value) {
	switch field.Kind() {
	case reflect.String:
		field.SetString("a")
	case reflect.Bool:
		field.SetBool(true)
	case reflect.Int:
		field.SetInt(1)
	case reflect.Array:
		field.Index(0).SetFloat(1)
	case reflect.Slice:
		field.Set(reflect.MakeSlice(field.Type(), 1, 1))
	case reflect.Pointer:
		field.Set(reflect.New(field.Type().Elem())) // a pointer to zero must differ from nil
	default:
		t.Fatalf("add a case for %s", field.Type())
	}
}

func TestEachFieldIsSentAsItsOwnParameter(t *testing.T) {
	for _, s := range samples {
		kind := reflect.TypeOf(s.question)
		_, zero, _ := s.send(s.question)
		for i := range kind.NumField() {
			question := reflect.New(kind).Elem()
			change(t, question.Field(i))
			_, sent, body := s.send(question.Interface())
			changed := slices.DeleteFunc(slices.Collect(maps.Keys(sent)), func(name string) bool { return sent[name] == zero[name] })
			if body != nil {
				changed = append(changed, "body")
			}
			if field := kind.Field(i).Name; len(changed) != 1 || !strings.EqualFold(changed[0], field) {
				t.Errorf("%s.%s changes %q", kind, field, changed)
			}
		}
	}
}
