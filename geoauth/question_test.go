package geoauth

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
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
	sampleOf(Layers{}), sampleOf(Layer{}), sampleOf(Metadata{}), sampleOf(TileJSON{}), sampleOf(Tile{}),
	sampleOf(Item{}), sampleOf(Locate{}), sampleOf(Items{}), sampleOf(Envelopes{}),
	sampleOf(Crossings{}), sampleOf(Ray{}), sampleOf(Nearest{}), sampleOf(Count{}),
	sampleOf(Connected{}), sampleOf(Biconnected{}), sampleOf(Triconnected{}), sampleOf(Path{}),
	sampleOf(Route{}), sampleOf(Check{}),
	sampleOf(Intersects{}), sampleOf(Near{}), sampleOf(LocateAll{}),
	sampleOf(Hits{}), sampleOf(Versions{}),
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

func TestEveryEndpointAndParameterIsTyped(t *testing.T) {
	typed := map[string]params{} // by path, since several questions may share an endpoint
	for _, s := range samples {
		path, sent, _ := s.send(s.question)
		if typed[path] == nil {
			typed[path] = params{}
		}
		maps.Copy(typed[path], sent)
		if _, ok := sent["layer"]; ok {
			maps.Copy(typed[path], AsOf(time.Now(), AtVersion(1, Layer{})).request().params)
		}
	}
	// These answers never hold a feature, so skipGeometry changes nothing.
	describing := []string{"layers", "layer", "metadata", "versions", "tilejson", "tile"}
	for _, e := range Endpoints() {
		sent, ok := typed[e.Path]
		if !ok {
			t.Errorf("%s has no Question among the samples", e.Path)
			continue
		}
		names := maps.Clone(sent)
		for _, p := range e.Parameters {
			// All values of these give the same answer.
			idle := slices.Contains([]string{"f", "filter-lang", "filter-crs"}, p.Name) || p.Name == "skipGeometry" && slices.Contains(describing, e.Name)
			if _, ok := names[p.Name]; !ok && !idle {
				t.Errorf("%s: no field sends %s", e.Path, p.Name)
			}
			delete(names, p.Name)
		}
		for name := range names {
			if !slices.ContainsFunc(Endpoints(), func(other Endpoint) bool { return other.Path == e.Path && takes(other, name) }) {
				t.Errorf("%s does not take %s", e.Path, name)
			}
		}
	}
}

func takes(e Endpoint, name string) bool {
	for _, p := range e.Parameters {
		if p.Name == name {
			return true
		}
	}
	return false
}
