package web

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"html/template"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync"

	"github.com/gorilla/mux"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web/ui"
)

const typeHTML = "text/html; charset=utf-8"

// pagePolicy lets the page run only its own files, and talk only to its own server. MapLibre's buttons are data: images.
const pagePolicy = "default-src 'none'; script-src 'self'; worker-src 'self'; style-src 'self'; img-src 'self' data:; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// The system's table of media types may be wrong about scripts, and browsers then refuse them.
var pageTypes = map[string]string{".html": typeHTML, ".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml"}

// A pageFile is one file of the map page.
type pageFile struct {
	body []byte
	tag  []string
}

var pageFiles = sync.OnceValue(func() map[string]pageFile {
	files := map[string]pageFile{}
	for name, body := range ui.Files() {
		files[name] = pageFile{body, []string{fmt.Sprintf(`W/"%.12x"`, sha256.Sum256(body))}}
	}
	return files
})

// wantsPage reports whether a request for / is a browser's.
func wantsPage(r *http.Request) bool {
	accept := r.Header.Get("Accept")
	return strings.HasPrefix(accept, "text/html") && !strings.Contains(accept, "json") && !r.URL.Query().Has("f")
}

func (s *server) page(w http.ResponseWriter, r *http.Request) {
	if asked, _, _ := strings.Cut(r.RequestURI, "?"); s.prefix != "" && asked == s.prefix {
		http.Redirect(w, r, s.PublicURL+"/", http.StatusFound) // the page's addresses are relative
	} else if ui.Built() {
		s.sendPageFile(w, r, "index.html")
	} else {
		s.plainPage(w, r)
	}
}

func (s *server) pageFile(w http.ResponseWriter, r *http.Request) {
	s.sendPageFile(w, r, mux.Vars(r)["file"])
}

func (s *server) sendPageFile(w http.ResponseWriter, r *http.Request, name string) {
	file, ok := pageFiles()[name]
	if !ok {
		s.unrouted(w, r)
		return
	}
	w.Header().Set("Content-Security-Policy", pagePolicy)
	if !s.notModified(w, r, file.tag) {
		w.Header()["Etag"] = file.tag
		s.send(w, r, http.StatusOK, pageTypes[path.Ext(name)], file.body)
	}
}

func (s *server) credit(w http.ResponseWriter, r *http.Request) {
	s.send(w, r, http.StatusOK, typeText, []byte(s.Credit))
}

func (s *server) publicKey(w http.ResponseWriter, r *http.Request) {
	if s.PublicKey == "" {
		writeProblem(w, http.StatusNotFound, "this server was given no public key; get it from the source")
		return
	}
	s.send(w, r, http.StatusOK, typeText, []byte(s.PublicKey+"\n"))
}

var (
	//go:embed plain.html
	plainText     string
	plainTemplate = template.Must(template.New("").Funcs(template.FuncMap{"segment": url.PathEscape}).Parse(plainText))
)

// plainPage stands in for the map in a binary that was built without it.
func (s *server) plainPage(w http.ResponseWriter, r *http.Request) {
	var list struct {
		Collections []struct {
			ID        string
			ItemCount int
		}
	}
	snap, err := s.Store.Current()
	if err == nil {
		defer snap.Release()
		q, _ := geoauth.ParseQuery("/collections", nil)
		var reply store.Reply
		if reply, err = snap.Answer(nil, q, nil); err == nil {
			err = json.Unmarshal(reply.Body, &list)
		}
	}
	var page bytes.Buffer
	if err == nil || errors.Is(err, store.ErrEmpty) {
		err = plainTemplate.Execute(&page, list.Collections)
	}
	if err != nil {
		s.fail(w, r, err)
		return
	}
	w.Header().Set("Content-Security-Policy", pagePolicy)
	s.send(w, r, http.StatusOK, typeHTML, page.Bytes())
}
