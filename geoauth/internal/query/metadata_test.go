package query

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
	"github.com/geoauth/gisd/geoauth/internal/metadata/metadatabuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func described(t testing.TB, features []feature.Feature, o metadatabuild.Options) *site {
	s := &site{memory: new(hashdag.Memory)}
	link, report, err := layerbuild.Build(context.Background(), s.memory, spool.Of(features), layerbuild.Options{Metadata: o})
	if err != nil {
		t.Fatal(err)
	}
	s.report = report
	s.sign(t, link)
	return s
}

// row makes a feature of values in canonical JSON.
func row(id int, values map[string]string) feature.Feature {
	properties := map[string]json.RawMessage{}
	for name, value := range values {
		properties[name] = json.RawMessage(value)
	}
	text, _ := json.Marshal(properties)
	text, _ = canonical(text)
	geometry := []string{"null", `{"coordinates":[1,2],"type":"Point"}`, `{"geometries":[{"coordinates":[],"type":"Polygon"}],"type":"GeometryCollection"}`}
	return feature.Feature{ID: fmt.Append(nil, id), Properties: text, Geometry: []byte(geometry[(id+len(values))%3])}
}

// A census is a verified answer without the notices, which are those of the first publishing.
type census struct {
	Fields []struct {
		Name, Items string
		Type        feature.Type
		Count       int
		Long        bool
	}
	FieldCount    int
	GeometryTypes map[string]int
	Time          map[string]any
}

func (s *site) census(t testing.TB) (c census) {
	if err := json.Unmarshal(s.ask(t, "metadata")[0].Result, &c); err != nil {
		t.Fatal(err)
	}
	return c
}

// lookUp returns what other walks see: the types of the named fields, and the time part or nil.
func (s *site) lookUp(t testing.TB, names []string) (types map[string]feature.Type, time *metadata.Time) {
	types = map[string]feature.Type{}
	if err := s.signed.Space.ReadChecked(s.link, func(r *hashdag.Reader, root hashdag.Ref) {
		l := layer.Open(r, root)
		for _, name := range names {
			if kind, ok := metadata.Open(r, l.Metadata).Type(name); ok {
				types[name] = kind
			}
		}
		if l.Time != 0 {
			time = new(metadata.OpenTime(r, l.Time))
		}
	}); err != nil {
		t.Fatal(err)
	}
	return types, time
}

// holders gives the types of field that can hold each value, and narrowness the order in which one is chosen.
var (
	holders = map[string]string{
		`null`: "null boolean integer number date date-time text array object", `true`: "boolean",
		`7`: "integer number", `-2147483649`: "integer number", `0.5`: "number",
		`"2024-02-29"`: "date date-time text", `"2024-05-01 10:00"`: "date-time text", `"2023-02-29"`: "text", `""`: "text",
		`["a"]`: "array", `[1]`: "array", `{"a":1}`: "object",
	}
	narrowness = strings.Fields(holders["null"])
)

func narrowestType(values []string) feature.Type {
	for _, kind := range narrowness {
		misfit := func(value string) bool { return !slices.Contains(strings.Fields(holders[value]), kind) }
		if !slices.ContainsFunc(values, misfit) {
			return feature.Type(kind)
		}
	}
	return feature.TypeMixed
}

func TestEditedMetadataIsThatOfAFreshLayer(t *testing.T) {
	names := []string{"", "a", "b", "cc", "é\"", "declared"}
	values := slices.Sorted(maps.Keys(holders))
	options := metadatabuild.Options{Declared: map[string]feature.Type{"declared": feature.TypeNumber}}
	random := rand.New(rand.NewPCG(1, 15))
	s, model := described(t, nil, options), map[int]map[string]string{}
	outcomes := map[string]bool{}
	for step := range 600 {
		var puts []feature.Feature
		var deletes []string
		for _, id := range random.Perm(4)[:1+random.IntN(3)] {
			if model[id] != nil && random.IntN(2) == 0 {
				deletes = append(deletes, fmt.Sprint(id))
				delete(model, id)
				continue
			}
			model[id] = map[string]string{}
			for _, i := range random.Perm(len(names))[:random.IntN(5)] {
				model[id][names[i]] = values[random.IntN(1+random.IntN(len(values)))]
			}
			puts = append(puts, row(id, model[id]))
		}
		s.edit(t, puts, deletes...)

		var features []feature.Feature
		columns := map[string][]string{"declared": {"0.5"}}
		for id, properties := range model {
			features = append(features, row(id, properties))
			for name, value := range properties {
				columns[name] = append(columns[name], value)
			}
		}
		if got, want := s.census(t), described(t, features, options).census(t); !reflect.DeepEqual(got, want) {
			t.Fatalf("step %d: got %+v, and afresh %+v", step, got, want)
		}

		wantTypes := map[string]feature.Type{}
		var times []string
		for _, name := range names { // which are in a dictionary's order
			if columns[name] != nil {
				wantTypes[name] = narrowestType(columns[name])
				outcomes[string(wantTypes[name])] = true
			}
			if strings.HasPrefix(string(wantTypes[name]), "date") {
				times = append(times, name)
			}
		}
		var wantTime *metadata.Time
		if len(times) == 1 {
			wantTime = &metadata.Time{Start: times[0]}
		} else if len(times) > 1 {
			wantTime = &metadata.Time{Candidates: times}
		}
		outcomes[fmt.Sprint(min(len(times), 2), " times")] = true
		if types, time := s.lookUp(t, names); !maps.Equal(types, wantTypes) || !reflect.DeepEqual(time, wantTime) {
			t.Fatalf("step %d: %v has %v and the time %+v, want %v and %+v", step, model, types, time, wantTypes, wantTime)
		}
	}
	if len(outcomes) != len(narrowness)+1+3 {
		t.Errorf("not every type and number of times arose: %v", outcomes)
	}
}

func TestPropertiesNamedByTheirData(t *testing.T) {
	const perFeature, total = 500, 8
	var features []feature.Feature
	var names []string
	for id := range total {
		values := map[string]string{"the common one": "7"}
		for i := range perFeature {
			names = append(names, fmt.Sprint(id*perFeature+i))
			values[names[len(names)-1]] = `"2024-02-29"`
		}
		features = append(features, row(id, values))
	}
	s := described(t, features[:total-1], metadatabuild.Options{})
	if !strings.Contains(strings.Join(s.report.Notices, "\n"), "3501 different properties") {
		t.Errorf("notices %q", s.report.Notices)
	}
	s.edit(t, features[total-1:])
	for id := range total {
		left := (total - id) * perFeature
		c := s.census(t)
		if c.FieldCount != left+1 || len(c.Fields) != min(left+1, metadatabuild.MaxListed) || c.Fields[len(c.Fields)-1].Name != "the common one" {
			t.Fatalf("%d fields of %d are listed, want %d in all and the common one", len(c.Fields), c.FieldCount, left+1)
		}
		rest := names[id*perFeature:]
		types, time := s.lookUp(t, names)
		if len(types) != left || types[rest[0]] != feature.TypeDate || !slices.Equal(time.Candidates, rest[:8]) {
			t.Fatalf("%d fields are found, want %d; the time is %+v", len(types), left, time)
		}
		proof, err := s.signed.Space.Prove(nil, s.link.Ref, func(r *hashdag.Reader, root hashdag.Ref) {
			metadata.Open(r, layer.Open(r, root).Metadata).Type("absent")
		})
		if err != nil || len(proof) > 3000 {
			t.Errorf("a look-up among %d fields has a proof of %d bytes: %v", left, len(proof), err)
		}
		s.edit(t, nil, fmt.Sprint(id))
	}
	if c := s.census(t); c.FieldCount != 0 || c.Time != nil {
		t.Errorf("an emptied layer has %+v", c)
	}
}

func TestAChosenTimePropertyHoldsOnlyTimes(t *testing.T) {
	features := []feature.Feature{
		row(1, map[string]string{"from": `"2024-05-01 10:00"`, "to": `"2024-05-01"`, "seen": `"2024-02-29"`, "n": "7"}),
		row(2, map[string]string{"from": `"2024-05-01"`, "to": `"2024-02-29"`}),
		row(3, map[string]string{"from": `""`, "to": "null"}),
	}
	s := described(t, features, metadatabuild.Options{TimeProperty: "from,to"})
	if len(s.report.Notices) != 1 || !strings.HasPrefix(s.report.Notices[0], "in 1 of the features the end") {
		t.Errorf("notices %q", s.report.Notices)
	}
	_, err := new(layerbuild.Policy).Edit(s.signed.Space, s.memory, s.link, layerbuild.Stamp{Version: 2}, []feature.Feature{row(4, map[string]string{"to": `"soon"`})}, nil)
	if fault, ok := errors.AsType[*layer.InputError](err); !ok || fault.ID != "4" || !strings.Contains(err.Error(), `"to" is "soon"`) {
		t.Errorf("an edit that is no time: %v", err)
	}
	s.edit(t, nil, "1", "2", "3")
	if types, time := s.lookUp(t, []string{"from", "to", "seen"}); len(types) != 2 || time.Start != "from" || time.End != "to" {
		t.Errorf("emptied, the layer has %v and the time %+v", types, time)
	}
	for choice, want := range map[string]string{"From": "no feature has", "from,": "give one field", "from,to,seen": "give one field", "n": `"n" is 7`} {
		_, _, err := layerbuild.Build(context.Background(), s.memory, spool.Of(features), layerbuild.Options{Metadata: metadatabuild.Options{TimeProperty: choice}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", choice, err, want)
		}
	}
}

func TestAMirrorCannotDenyTheMetadata(t *testing.T) {
	s := newSite(t, []feature.Feature{row(1, map[string]string{"a": "7"})})
	q := parse(t, "metadata")
	lie := s.prove(t, withWalk(q, (*walk).noMetadata))
	if _, _, err := s.verify(q, lie); err == nil || !bytes.Contains(lie, []byte("publish it again")) {
		t.Errorf("%v: %s", err, lie)
	}
}
