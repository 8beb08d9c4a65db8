package query

import (
	"fmt"
	"net/http"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Links appends the unproven links of a document, or of one layer in the list
// of layers, as a JSON array. next is the cursor of the next page, if any.
// For TileJSON it appends the addresses of the tiles.
type Links func(dst []byte, layer, next string) []byte

// An Outcome is what a walk found, beside the document.
type Outcome struct {
	ContentType string
	Missing     string // "layer", "feature", "network", "tileset" or "tile" if that does not exist, which is status 404
	Next        string // the cursor of the next page
}

// The media types of answers.
const (
	geoJSON     = "application/geo+json"
	plainJSON   = "application/json"
	problemJSON = "application/problem+json"
)

// A walk writes the proven members of one answer. They are canonical JSON,
// each followed by a comma. "type" comes first, and then the others by name.
type walk struct {
	Outcome
	q       *Query
	r       *hashdag.Reader
	version uint64
	links   Links // nil for a user
	layer   *layer.Layer

	out      []byte
	result   []byte // members of a FeatureCollection's result, likewise
	returned int
	content  []byte // of a tile
}

func (w *walk) run(r *hashdag.Reader, directory hashdag.Ref) {
	w.r = r
	if w.q.route == listRoute {
		w.list(directory)
	} else if _, ref, ok := dict.Get(r, directory, []byte(w.q.layer)); ok {
		w.layer = layer.Open(r, ref)
		w.q.route.answer(w)
	} else {
		w.missing("layer", "there is no layer named "+w.q.layer)
	}
}

func (w *walk) missing(what, detail string) {
	w.ContentType, w.Missing = problemJSON, what
	w.out = feature.AppendString(append(w.out, `"type":"about:blank","detail":`...), detail)
	w.out = fmt.Appendf(w.out, `,"result":{"missing":"%s"},"status":%d,"title":"Not Found",`, what, http.StatusNotFound)
}

func (w *walk) list(directory hashdag.Ref) {
	w.ContentType = plainJSON
	w.out = append(w.out, `"collections":[`...)
	dict.Scan(w.r, directory, nil, func(name, _ []byte, ref hashdag.Ref) bool {
		w.out = appendDescription(append(w.out, '{'), string(name), layer.Open(w.r, ref))
		if w.links != nil {
			w.out = w.links(append(w.out, `"links":`...), string(name), "")
		}
		w.out = append(closeWith(w.out, '}'), ',')
		return true
	})
	w.out = append(closeWith(w.out, ']'), ',')
}

func (w *walk) describe() {
	w.ContentType = plainJSON
	w.out = appendDescription(w.out, w.q.layer, w.layer)
}

func appendDescription(dst []byte, name string, l *layer.Layer) []byte {
	if box := l.Extent(); box.W <= box.E {
		dst = appendNumbers(append(dst, `"extent":{"spatial":{"bbox":[`...), box.W, box.S, box.E, box.N)
		dst = append(dst, `],"crs":"http://www.opengis.net/def/crs/OGC/1.3/CRS84"}},`...)
	}
	dst = feature.AppendString(append(dst, `"id":`...), name)
	dst = fmt.Appendf(dst, `,"itemCount":%d,"itemType":"feature","network":%t,"tiles":%t,"title":`, l.Len(), l.Network != 0, l.Tiles != 0)
	return append(feature.AppendString(dst, name), ',')
}

func (w *walk) item() {
	rec, ok := w.layer.Get(w.q.id)
	if !ok {
		w.missing("feature", "layer "+w.q.layer+" has no feature with the id "+w.q.id)
		return
	}
	w.ContentType = geoJSON
	w.out = rec.Take(w.r, append(w.out, `"type":"Feature",`...), w.q.skipGeometry)
}

// collection makes a route's answer a FeatureCollection.
func collection(answer func(*walk)) func(*walk) {
	return func(w *walk) {
		w.ContentType = geoJSON
		w.out = append(w.out, `"type":"FeatureCollection","features":[`...)
		answer(w)
		w.out = strconv.AppendInt(append(closeWith(w.out, ']'), `,"numberReturned":`...), int64(w.returned), 10)
		w.out = append(closeWith(append(append(w.out, `,"result":{`...), w.result...), '}'), ',')
	}
}

// add puts a feature in the collection.
func (w *walk) add(rec record.Record) {
	w.out = append(rec.Take(w.r, append(w.out, '{'), w.q.skipGeometry), `"type":"Feature"},`...)
	w.returned++
}

// closeWith ends an array or object whose members are each followed by a comma.
func closeWith(b []byte, bracket byte) []byte {
	if last := len(b) - 1; b[last] == ',' {
		b = b[:last]
	}
	return append(b, bracket)
}

func appendNumbers(dst []byte, values ...float64) []byte {
	dst = append(dst, '[')
	for _, v := range values {
		dst = append(feature.AppendNumber(dst, v), ',')
	}
	return closeWith(dst, ']')
}
