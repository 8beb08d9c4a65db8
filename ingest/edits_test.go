package ingest

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestParseEdits(t *testing.T) {
	const a = `{"type":"Feature","id":"a","properties":null,"geometry":null}`
	for text, want := range map[string]string{
		`{"put":[` + a + `],"delete":[7,"b",1e2,9926595690882924543]}`: "[a] [7 b 100 9926595690882924543]",
		`{"delete":[1],"delete":[2],"put":null}`:                       "[] [1 2]",
		"\ufeff" + a:                                                   "[a] []",
		`{"type":"FeatureCollection","features":[` + a + `]}`:          "[a] []",
	} {
		e, err := ParseEdits([]byte(text))
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		var keys []string
		for _, f := range e.Put {
			keys = append(keys, f.Key())
		}
		if got := fmt.Sprint(keys, e.Delete); got != want {
			t.Errorf("%s: %s, want %s", text, got, want)
		}
	}
	for text, want := range map[string]string{
		``: "not a JSON object", `[]`: "not a JSON object", `{"put":[]`: "no end", `{}{}`: "more text", `{"put":[`: "byte",
		`{"puts":[]}`: `"puts" is unknown`, `{"put":{}}`: "array", `{"delete":[1,null]}`: `item 2 of "delete"`, `{"delete":[[1]]}`: "not an id",
		`{"put":[{"type":"Feature","geometry":null}]}`:              `no "id"`,
		`{"crs":{"properties":{"name":"EPSG:3857"}},"features":[]}`: "WGS 84",
	} {
		if _, err := ParseEdits([]byte(text)); !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
}
