package web

import (
	"net/http"
	"strings"
	"testing"
)

func TestPostedQueriesAreNotTakenForOthers(t *testing.T) {
	s := newSite(t, "countries")
	const line = `{"type":"LineString","coordinates":[[0,47],[20,52]]}`
	for _, c := range [][3]string{
		{paris, "", "post a GeoJSON MultiPoint"},
		{"/collections/countries/locate", "", "post a GeoJSON MultiPoint"},
		{paris, `{"type":"MultiPoint","coordinates":[]}`, "cannot be given with a body"},
	} {
		if w := s.do(http.MethodPost, c[0], strings.NewReader(c[1])); w.Code != http.StatusBadRequest || !strings.Contains(w.Body.String(), c[2]) {
			t.Errorf("%s with %q: status %d, %.200s", c[0], c[1], w.Code, w.Body)
		}
	}

	page := decode[struct {
		Links []struct{ Rel, Href, Method string }
	}](s.do(http.MethodPost, "/collections/countries/intersects?limit=1", strings.NewReader(line)))
	next := page.Links[len(page.Links)-1]
	if next.Rel != "next" || next.Method != http.MethodPost {
		t.Fatalf("the last link is %+v", next)
	}
	if w := s.do(next.Method, next.Href, strings.NewReader(line)); w.Code != http.StatusOK {
		t.Errorf("the next page: status %d", w.Code)
	}
	if w := s.get(next.Href); w.Code != http.StatusBadRequest || !strings.Contains(w.Body.String(), "the same again for each page") {
		t.Errorf("a GET of the next page: status %d, %.200s", w.Code, w.Body)
	}
}
