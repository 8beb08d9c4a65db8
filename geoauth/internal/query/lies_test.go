package query

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

var questions = []string{
	"/collections", "/collections/it", "/collections/other/locate?point=1,1", "items/4", "items/5?skipGeometry=true", "items/none",
	"locate?point=0,0", "locate?point=90,45&skipGeometry=true", "locate?point=-45,-30",
	"items?limit=3", "items?limit=4", "items?bbox=0,0,50,50", "items?bbox=0,0,50,50&limit=2", "items?bbox=170,0,-170,50",
	"envelopes?point=0,0&limit=5", "envelopes?bbox=-90,-45,-80,-40",
	"crossings?from=0,0&to=40,9", "crossings?from=0,0&to=40,9&limit=2", "crossings?from=0,0&to=40,9&line=true",
	"ray?from=1,1&toward=2,3", "ray?from=1,1&toward=0,-1", "nearest?point=0,0&k=2", "nearest?point=0,0&k=3", "nearest?point=99,9&k=2",
	"count?bbox=-180,-90,180,90", "count?bbox=0,0,90,45",
}

func lyingGround(t testing.TB) (*site, []feature.Feature) {
	features := grid{rand.New(rand.NewPCG(5, 5)), 12}.features(50)
	return newSite(t, features), features
}

func (s *site) mustReject(t *testing.T, q *Query, truth *Claim, lie []byte, what string) {
	t.Helper()
	if claim, _, err := s.verify(q, lie); err == nil && !bytes.Equal(claim.Document, truth.Document) {
		t.Errorf("%s: accepted %s", q.request, what)
	}
}

// graft returns the content of one answer with the proof of another.
func graft(content, proof []byte) []byte {
	name := []byte(`"proof":`)
	return slices.Concat(content[:bytes.LastIndex(content, name)], proof[bytes.LastIndex(proof, name):])
}

// Every lie here is made of honestly hashed nodes.
func TestConsistentLies(t *testing.T) {
	s, features := lyingGround(t)
	changed := slices.Clone(features)
	changed[4].Properties = []byte(`{}`)
	others := []*site{newSite(t, changed), newSite(t, features[:25]), newSite(t, nil)}
	for _, request := range questions {
		q := parse(t, request)
		truth := s.ask(t, request)[0]
		for _, other := range questions {
			answer := s.prove(t, parse(t, other))
			s.mustReject(t, q, truth, answer, "the answer to "+other)
			s.mustReject(t, q, truth, graft(answer, s.prove(t, q)), "the content of "+other)
		}
		for _, other := range others {
			if _, _, err := s.verify(q, other.prove(t, q)); err == nil {
				t.Errorf("%s: accepted an answer from other data", request)
			}
		}
	}
}

// mutations yields the document with one value changed, dropped or added, anywhere in it.
func mutations(v any, yield func()) {
	try := func(old any, set func(any)) {
		var other any = "x"
		if n, ok := old.(float64); ok {
			other = n + 1
		}
		set(other)
		yield()
		set(old)
		mutations(old, yield)
	}
	switch v := v.(type) {
	case map[string]any:
		var names []string
		for name := range v {
			names = append(names, name)
		}
		for _, name := range names {
			if old := v[name]; name != "links" && name != "proof" {
				delete(v, name)
				yield()
				if list, ok := old.([]any); ok && len(list) > 0 {
					for _, other := range [][]any{list[1:], list[:len(list)-1], append(slices.Clone(list), list[0])} {
						v[name] = other
						yield()
					}
				}
				try(old, func(x any) { v[name] = x })
			}
		}
		v["numberMatched"] = 1
		yield()
		delete(v, "numberMatched")
	case []any:
		for i, old := range v[:min(len(v), 2)] {
			try(old, func(x any) { v[i] = x })
		}
	}
}

func TestEveryMemberIsBoundAndFormattingIsNot(t *testing.T) {
	s, _ := lyingGround(t)
	for _, request := range questions {
		q := parse(t, request)
		var document any
		if err := json.Unmarshal(s.prove(t, q), &document); err != nil {
			t.Fatal(err)
		}
		pretty, _ := json.MarshalIndent(document, "", "\t")
		if _, _, err := s.verify(q, bytes.ReplaceAll(pretty, []byte("/"), []byte(`\/`))); err != nil {
			t.Errorf("%s, reformatted: %v", request, err)
		}
		mutations(document, func() {
			lie, _ := json.Marshal(document)
			if _, _, err := s.verify(q, lie); err == nil {
				t.Fatalf("%s: accepted %.300s", request, lie)
			}
		})
	}
}

// JSON readers differ on these, so a user's own might see what was not verified.
func TestAmbiguousJSONIsRejected(t *testing.T) {
	s, _ := lyingGround(t)
	q := parse(t, "items?limit=3")
	honest := string(s.prove(t, q))
	for _, lie := range []string{
		`{"features":[],` + honest[1:],
		strings.Replace(honest, `"proof":`, `"f\u0065atures":[],"proof":`, 1),
		strings.Replace(honest, `"properties":`, `"properties":{},"properties":`, 1),
		`{"Features":[],` + honest[1:],
		honest + `{"features":[]}`,
		"[" + honest + "]",
	} {
		if _, _, err := s.verify(q, []byte(lie)); err == nil {
			t.Errorf("accepted %.200s", lie)
		}
	}
}

func FuzzAnswer(f *testing.F) {
	s := newSite(f, grid{rand.New(rand.NewPCG(5, 5)), 4}.features(8))
	var truths [][]byte
	for i, request := range questions {
		f.Add(uint8(i), s.prove(f, parse(f, request)))
		truths = append(truths, s.ask(f, request)[0].Document)
	}
	f.Fuzz(func(t *testing.T, which uint8, answer []byte) {
		i := int(which) % len(questions)
		claim, _, err := s.verify(parse(t, questions[i]), answer)
		if err == nil && !bytes.Equal(claim.Document, truths[i]) {
			t.Fatal("a false answer was accepted")
		}
		if claim != nil {
			if q, err := Parse(claim.Request, claim.Body); err == nil {
				_, _ = claim.Check(q, s.label, s.signed.Version)
			}
		}
	})
}
