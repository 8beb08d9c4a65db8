package web

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/geoauth/gisd/web/internal/api"
)

const browser = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"

func TestOnlyBrowsersGetThePage(t *testing.T) {
	s := newSite(t, "cities")
	for _, c := range [][3]string{
		{"/", browser, typeHTML}, {"/?f=json", browser, typeJSON}, {"/", "*/*", typeJSON}, {"/", "application/json, text/html", typeJSON},
	} {
		h := s.get(c[0], "Accept", c[1]).Header()
		if h.Get("Content-Type") != c[2] || !strings.HasSuffix(h.Get("Vary"), ", Accept") || (h.Get("Content-Security-Policy") == api.PagePolicy) != (c[2] == typeHTML) {
			t.Errorf("%q: %v", c, h)
		}
	}
	if w := s.get("/ui/none.js"); w.Code != http.StatusNotFound {
		t.Errorf("status %d for a file that the page does not have", w.Code)
	}
	if w := s.get("/source.pub"); w.Body.String() != s.Key.Public().String()+"\n" {
		t.Errorf("the key is %s", w.Body)
	}
	s.configure(Config{PublicURL: "https://example.org/maps"})
	if to := s.get("/maps", "Accept", browser).Header().Get("Location"); to != "https://example.org/maps/" {
		t.Errorf("a sub-path without its slash leads to %q", to)
	}
}

func TestThePlainPageListsLayersAsText(t *testing.T) {
	s := newSite(t)
	shows := func(wanted ...string) {
		w := httptest.NewRecorder()
		s.Handler.(*server).plainPage(w, httptest.NewRequest(http.MethodGet, "/", nil))
		for _, text := range wanted {
			if !strings.Contains(w.Body.String(), text) {
				t.Errorf("no %s in %s", text, w.Body)
			}
		}
	}
	shows("None yet", "make install")
	s.publish(`<b> "a?`, sample("cities"))
	shows(`<a href="collections/%3Cb%3E%20%22a%3F">&lt;b&gt; &#34;a?</a>`, "(243)")
}
