package vectors_test

import (
	"bytes"
	"fmt"
	"net/url"
	"os"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
)

func (s *suite) metadata() {
	x := s.newSite()
	mast := func(id int, properties object) feature.Feature {
		return newFeature(id, properties, "Point", point{1, 2})
	}
	top := 1
	x.publish("masts", []feature.Feature{
		mast(1, object{"height": 12, "built": "2001-05-01", "name": "a", "tags": object{}}),
		mast(2, object{"height": 12.5, "built": "2024-05-01T10:00:00Z", "name": 7, "lit": true}),
		// Names whose order, or whose place in an object, could differ between Go and JavaScript.
		newFeature(3, object{"\U0001F600": 1, "\uFF5E": 1, "\uFEFF": 1, "": 1, "__proto__": 1, "10": 1, "9": 1, "a\"\n": nil, "a": []any{}}, "", nil),
	}, source.Options{
		Title: "Masts \u2028", Attribution: "© <b>Masts</b>", License: "CC0-1.0", MaxZoom: &top,
		Input: &source.Input{Format: "Shapefile", Notices: []string{"a guess"}, Fields: map[string]feature.Type{"note": feature.TypeText}},
	})
	x.publish("blank", nil, source.Options{Network: true, TimeProperty: "from,to"})
	wide := object{}
	for i := range 2003 {
		wide[fmt.Sprint(i)] = "2024-05-01"
	}
	x.publish("wide", []feature.Feature{mast(1, wide)}, source.Options{})

	questions := []question{ask("masts", "/metadata"), ask("blank", "/metadata"), ask("none", "/metadata"), ask("wide", "/metadata")}
	before := x.cover("metadata", questions)[0]
	s.lieInMetadata(before)
	x.cover("a date as GDAL writes it", []question{ask("masts", "/items?filter=%s", url.QueryEscape("built = '2001-05-01T'"))})
	x.edit("masts", []feature.Feature{mast(4, object{"seen": "2025/01/01"})}, "2")
	after := x.cover("metadata after an edit", questions[:1])[0]
	s.expect("altered", "the metadata from before an edit", after.vector, before.with("digest", after.proof()["digest"]).bytes())

	old := s.releasedSite()
	old.cover("a layer without metadata", []question{ask("shapes", "/metadata")})
	old.edit("shapes", []feature.Feature{mast(99, object{"built": "2001-05-01"})})
	if t := old.cover("a layer without metadata", []question{ask("shapes", "/metadata")})[0]; t.json["status"] == nil {
		s.t.Error("an edit gave a layer metadata, which knows nothing of its other features")
	}
}

// releasedSite is a copy of the store that the first release wrote.
func (s *suite) releasedSite() *site {
	const fixture = "../../../cmd/gisd/testdata/format1/"
	dir := s.t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS(fixture+"store")))
	key := must(source.ParseKey(string(must(os.ReadFile(fixture + "source.key")))))
	x := &site{s, source.Source{Store: must(store.Open(dir)), Key: key}}
	s.t.Cleanup(x.Store.Close)
	return x
}

// lieInMetadata changes the answer and its proof alike.
func (s *suite) lieInMetadata(t truth) {
	tell := func(group string, inResult func(object), inProof func(int, *node)) {
		r := t.with("nodes", t.rewrite(inProof)).clone()
		inResult(r.json["result"].(object))
		s.expect(forged, group, t.vector, r.bytes())
	}
	replace := func(old, instead string) func(int, *node) {
		return func(_ int, n *node) { n.payload = bytes.Replace(n.payload, []byte(old), []byte(instead), 1) }
	}
	prune := func(text string) func(int, *node) {
		return func(_ int, n *node) { n.pruned = bytes.Contains(n.payload, []byte(text)) }
	}
	tell("another licence", func(result object) { result["license"] = "CC0-2.0" }, replace("CC0-1.0", "CC0-2.0"))
	tell("the credits withheld", func(result object) {
		for _, name := range []string{"title", "description", "attribution", "license", "input", "notices"} {
			delete(result, name)
		}
	}, prune("CC0-1.0"))
	dropField := func(result object) {
		result["fields"] = slices.DeleteFunc(result["fields"].([]any), func(f any) bool { return f.(object)["name"] == "height" })
	}
	tell("a field hidden", dropField, func(int, *node) {})
	tell("a field withheld", dropField, prune("height"))
	tell("fields reordered", func(result object) { slices.Reverse(result["fields"].([]any)) }, func(int, *node) {})
}
