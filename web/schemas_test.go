package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web/internal/schema"
)

func canonical(value any) []byte {
	text, _, err := feature.AppendCanonical(nil, must(json.Marshal(value)))
	return must(text, err)
}

// lastMast has all that the other masts do not show.
var lastMast = object{
	"id": "the last", "height": 12.5, "serial": float64(1 << 40), "note": "leans", "built": "2024-05-01", "lit": true, "code": "7b",
	"uses": []any{"radio", "tv"}, "bands": []any{1.5, 2.0}, "km/h": 3.0, "site name": "hill",
}

func masts(n int) (features []feature.Feature) {
	for i := range n {
		properties := object{
			"id": fmt.Sprint("m", i), "height": 12, "serial": i, "built": "2001-05-01", "lit": false, "code": i,
			"bands": []any{0.5}, "km/h": 1, "site name": "field",
		}
		if i == n-1 {
			properties = lastMast
		}
		features = append(features, feature.Feature{
			ID: canonical(properties["id"]), Properties: canonical(properties), Geometry: []byte(`{"coordinates":[1,2],"type":"Point"}`),
		})
	}
	return features
}

func TestSchemasFollowTheMetadata(t *testing.T) {
	s := newSite(t)
	must(s.Publish(t.Context(), "tall masts", masts(2), source.Options{Title: "Masts", NoTiles: true}))
	layer := decode[linked](s.get("/collections/tall%20masts"))
	follow := func(rel string) object {
		w := s.get(layer.href(rel, schema.MediaType))
		if w.Code != http.StatusOK || w.Header().Get("Content-Type") != schema.MediaType {
			t.Fatalf("%s: status %d, %v", rel, w.Code, w.Header())
		}
		return decode[object](w)
	}
	logical, queryables := follow("http://www.opengis.net/def/rel/ogc/1.0/schema"), follow(schema.QueryablesRel)
	if logical["title"] != "Masts" || logical["$id"] != "http://example.com/collections/tall%20masts/schema" {
		t.Errorf("got %v", logical)
	}
	for _, c := range []struct {
		document   object
		name, want string
	}{
		{logical, "height", `{"type":"number"}`},
		{logical, "serial", `{"type":"integer"}`},
		{logical, "built", `{"format":"date","type":"string","x-ogc-role":"primary-instant"}`},
		{logical, "uses", `{"items":{"type":"string"},"type":"array"}`},
		{logical, "geometry", `{"format":"geometry-point","x-ogc-role":"primary-geometry"}`},
		{queryables, "site name", `{"type":"string"}`},
		{queryables, "uses", `null`},
		{queryables, "geometry", `{"$ref":"https://geojson.org/schema/Geometry.json","format":"geometry-point","x-ogc-role":"primary-geometry"}`},
	} {
		if got := canonical(c.document["properties"].(object)[c.name]); string(got) != c.want {
			t.Errorf("%s in %s is %s, want %s", c.name, c.document["$id"], got, c.want)
		}
	}
	if w := s.get("/collections/none/queryable-names"); w.Code != http.StatusNotFound {
		t.Errorf("a missing layer has status %d", w.Code)
	}
}

func TestALayerWithoutMetadataSaysSo(t *testing.T) {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("../cmd/gisd/testdata/format1/store")))
	s := newSite(t)
	s.Store = must(store.Open(dir))
	defer s.Store.Close()
	s.configure(Config{})
	for _, name := range []string{"metadata", "schema", "queryables", "feature-schema"} {
		if w := s.get("/collections/shapes/" + name); w.Code != http.StatusNotFound || !strings.Contains(decode[problem](w).Detail, "publish it again") {
			t.Errorf("%s: status %d, %.200s", name, w.Code, w.Body)
		}
	}
	if got := s.get("/collections/shapes/queryable-names").Body.String(); got != `{"queryables":[]}`+"\n" {
		t.Errorf("GDAL is told %s", got)
	}
}
