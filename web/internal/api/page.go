package api

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"fmt"
	"html/template"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/web/ui"
)

// PagePolicy lets the page run only its own files, and talk only to its own server. MapLibre's buttons are data: images.
const PagePolicy = "default-src 'none'; script-src 'self'; worker-src 'self'; style-src 'self'; img-src 'self' data:; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// The system's table of media types may be wrong about scripts, and browsers then refuse them.
var pageTypes = map[string]string{".html": HTML, ".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml"}

// A PageFile is one file of the map page.
type PageFile struct {
	Body      []byte
	MediaType string
	Tag       []string // the value of its ETag header
}

// PageFiles returns the files of the map page by name.
var PageFiles = sync.OnceValue(func() map[string]PageFile {
	files := map[string]PageFile{}
	for name, body := range ui.Files() {
		files[name] = PageFile{body, pageTypes[path.Ext(name)], []string{fmt.Sprintf(`W/"%.12x"`, sha256.Sum256(body))}}
	}
	return files
})

// WantsPage reports whether a request for / is a browser's.
func WantsPage(r *http.Request) bool {
	accept := r.Header.Get("Accept")
	return strings.HasPrefix(accept, "text/html") && !strings.Contains(accept, "json") && !r.URL.Query().Has("f")
}

var (
	//go:embed plain.html
	plainText     string
	plainTemplate = template.Must(template.New("").Funcs(template.FuncMap{"segment": url.PathEscape}).Parse(plainText))
)

// PlainPage stands in for the map in a binary that was built without it.
func PlainPage(layers []geoauth.LayerResult) ([]byte, error) {
	var page bytes.Buffer
	err := plainTemplate.Execute(&page, layers)
	return page.Bytes(), err
}
