package web

import (
	"slices"
	"strings"
	"testing"
)

func TestEdits(t *testing.T) {
	s := newSource(t, 4000)
	withID := func(id, name string) string { return `{"id":` + id + `,` + park(name)[1:] }
	for _, c := range []struct {
		method, path, body, match string
		status                    int
		ids                       string // of the layer afterwards, in any order
	}{
		{"PUT", "/items/1", park("new"), "", 200, `1`},
		{"PUT", "/items/a%2Fb", park("new"), `"2"`, 201, `1 "a/b"`},
		{"PUT", "/items/2", withID("2", "new"), `"2"`, 412, `1 "a/b"`},
		{"PUT", "/items/2", withID("3", "new"), "", 400, `1 "a/b"`},
		{"PUT", "/items/2", `{"type":"Feature","geometry":{"type":"Point"}}`, "", 400, `1 "a/b"`},
		{"PUT", "/items/2", park(strings.Repeat("x", 4000)), "", 413, `1 "a/b"`},
		{"DELETE", "/items/2", "", "", 404, `1 "a/b"`},
		{"POST", "/edits", `{"put":[` + withID("2", "new") + `],"delete":[1,9]}`, "", 404, `1 "a/b"`},
		{"POST", "/edits", `{"put":[` + withID("1", "new") + `],"delete":[1]}`, "", 400, `1 "a/b"`},
		{"POST", "/edits", `{"put":[` + withID("2", "new") + `],"delete":[1]}`, `"3"`, 200, `2 "a/b"`},
		{"DELETE", "/items/a%2Fb", "", "", 200, `2`},
		{"DELETE", "/items/2", "", "", 200, ``},
		{"PUT", "/items/2", park("new"), "", 201, `"2"`},
		{"PUT", "less/items/2", park("new"), "", 404, `"2"`},
	} {
		var headers []string
		if c.match != "" {
			headers = []string{"If-Match", c.match}
		}
		w := s.send(c.method, parks+c.path, strings.NewReader(c.body), headers...)
		a := s.ask(parks + "/locate?point=0.5,0.5")
		if w.Code != c.status || w.Code < 300 && decode[Receipt](w).Version != a.Digest.Version {
			t.Fatalf("%s %s: status %d, want %d: %s", c.method, c.path, w.Code, c.status, w.Body)
		}
		var ids []string
		for _, f := range a.Features {
			ids = append(ids, string(f.ID))
		}
		want := strings.Fields(c.ids)
		slices.Sort(want)
		if slices.Sort(ids); !slices.Equal(ids, want) {
			t.Fatalf("%s %s: the layer has %v, want %v", c.method, c.path, ids, want)
		}
	}
}
