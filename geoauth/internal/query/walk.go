package query

import (
	"net/http"
	"sync"

	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/jsonout"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/history"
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
	Missing     string // "layer", "feature", "metadata", "history", "network", "profile", "road", "tileset" or "tile" if that does not exist, which is status 404
	Next        string // the cursor of the next page

	// State is the one that answered, if the question is about the past and that is kept.
	State history.State
	// Fingerprint is that of the layer's state, or zero if none was reached. Only [Claim.Check] sets it.
	Fingerprint [32]byte
}

// The media types of answers.
const (
	geoJSON     = "application/geo+json"
	plainJSON   = "application/json"
	problemJSON = "application/problem+json"
	vectorTile  = "application/vnd.mapbox-vector-tile"
)

// A walk opens the nodes that answer one question, and writes the answer's proven members.
type walk struct {
	Outcome
	q         *Query
	r         *hashdag.Reader
	version   uint64
	links     Links // nil for a user
	directory hashdag.Ref
	layer     *layer.Layer    // in the state asked about
	history   history.History // once it is opened

	out      jsonout.Writer // inside the answer's object
	result   jsonout.Writer // inside the result of a FeatureCollection
	returned int            // features so far
	content  []byte         // of a tile
}

var walks = sync.Pool{New: func() any { return new(walk) }}

// newWalk begins an answer at the end of dst. The caller must release it.
func newWalk(dst []byte, q *Query, version uint64, links Links) *walk {
	w := walks.Get().(*walk)
	w.q, w.version, w.links = q, version, links
	w.ContentType = q.endpoint.answerType()
	w.out.Reset(dst)
	w.out.BeginObject()
	return w
}

// release keeps only the writers' own small buffers for the next walk.
func (w *walk) release() {
	const maxKept = 64 << 10
	if cap(w.result.Bytes()) > maxKept {
		return
	}
	w.out.Reset(nil)
	*w = walk{out: w.out, result: w.result}
	walks.Put(w)
}

func (w *walk) run(r *hashdag.Reader, directory hashdag.Ref) {
	w.r, w.directory = r, directory
	if w.q.endpoint != layersEndpoint && !w.openLayer() {
		return
	}
	w.q.question.answer(w)
	if w.q.past.asked() {
		w.writeState()
	}
}

// openLayer opens the layer in the state asked about, or writes that there is none.
func (w *walk) openLayer() bool {
	_, ref, ok := dict.Get(w.r, w.directory, []byte(w.q.layer))
	if !ok {
		detail := "there is no layer named " + w.layerName()
		if w.q.past.asked() {
			detail += " now, and so no history of one"
		}
		w.missing("layer", detail)
		return false
	}
	w.layer = layer.Open(w.r, ref)
	return !w.q.past.asked() || w.enterPast()
}

func (w *walk) layerName() string { return string(w.q.layer) }

// writeType writes the answer's member "type", which stands before all others: GDAL knows
// GeoJSON by its first bytes.
func (w *walk) writeType(name string) {
	w.out.Name("type").String(name)
	w.out.Pin()
}

// missing writes the answer that something does not exist.
func (w *walk) missing(what, detail string) {
	w.ContentType, w.Missing = problemJSON, what
	w.writeType("about:blank")
	w.out.Name("title").String("Not Found")
	w.out.Name("status").Int(http.StatusNotFound)
	w.out.Name("detail").String(detail)
	w.out.Name("result").BeginObject()
	w.out.Name("missing").String(what)
	w.out.EndObject()
}

// collection writes a FeatureCollection. fill adds its features, and the members of w.result.
func (w *walk) collection(fill func()) {
	w.writeType("FeatureCollection")
	w.result.Reset(w.result.Bytes()[:0])
	w.result.BeginObject()
	w.out.Name("features").BeginArray()
	fill()
	w.out.EndArray()
	w.result.EndObject()
	w.out.Name("numberReturned").Int(w.returned)
	w.out.Name("result").Raw(w.result.Bytes())
}

// add puts a feature in the collection.
func (w *walk) add(rec record.Record) {
	w.addMembers(func(dst []byte) []byte { return rec.Take(w.r, dst, bool(w.q.skipGeometry)) })
}

// addMembers puts a feature in the collection, given what appends its other members than "type".
func (w *walk) addMembers(take func(dst []byte) []byte) {
	w.out.Append(func(dst []byte) []byte {
		dst = take(append(dst, '{'))
		return append(dst, `"type":"Feature"}`...)
	})
	w.returned++
}

// page adds a feature to the page, or ends the page at it. So a page has a
// next one only if there is more.
func (w *walk) page(ref hashdag.Ref, at layer.Cursor) bool {
	if w.returned == int(w.q.limit) {
		w.endPage(at)
		return false
	}
	w.add(record.Open(w.r, ref))
	return true
}

// endPage says where the next page starts.
func (w *walk) endPage(at layer.Cursor) {
	next := cursor{w.version, at}
	w.Next = next.String()
	w.result.Name("next").String(w.Next)
}
