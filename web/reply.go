package web

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"

	"github.com/geoauth/gisd/geoauth/store"
)

const (
	// gzip halves features, but takes only the quarter that base64 added from a proof's hashes, in more time than
	// proving took. So it is for a reply with much text, or one so long that a quarter counts. See BenchmarkCompression.
	compressTextFrom = 8 << 10
	compressFrom     = 32 << 10
	// A larger buffer is not pooled, so that one huge page does not hold its memory for good.
	maxPooled = 16 << 20
)

var (
	buffers     = sync.Pool{New: func() any { return new([]byte) }}
	compressors = sync.Pool{New: func() any { w, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed); return w }}

	// Caches may keep a reply, but must ask again before they use it: a new version may come at any time.
	revalidate = []string{"no-cache"}
)

func getBuffer() *[]byte { return buffers.Get().(*[]byte) }

func putBuffer(b *[]byte) {
	if cap(*b) <= maxPooled {
		*b = (*b)[:0]
		buffers.Put(b)
	}
}

// worthCompressing judges by where the proof's nodes begin, which is after an answer's features.
func worthCompressing(mediaType string, body []byte) bool {
	if len(body) >= compressFrom {
		return true
	}
	if len(body) < compressTextFrom || mediaType == "application/vnd.mapbox-vector-tile" { // a tile is packed already
		return false
	}
	return !bytes.Contains(body[:compressTextFrom], []byte(`"nodes":"`))
}

// send writes a whole reply, compressed if that pays.
func (s *server) send(w http.ResponseWriter, r *http.Request, status int, mediaType string, body []byte) {
	h := w.Header()
	if worthCompressing(mediaType, body) && acceptsGzip(r.Header["Accept-Encoding"]) {
		buffer := getBuffer()
		defer putBuffer(buffer)
		z := compressors.Get().(*gzip.Writer)
		out := bytes.NewBuffer(*buffer)
		z.Reset(out)
		_, _ = z.Write(body) // a bytes.Buffer does not fail
		_ = z.Close()
		z.Reset(nil)
		compressors.Put(z)
		body, *buffer = out.Bytes(), out.Bytes()
		h.Set("Content-Encoding", "gzip")
	}
	values := []string{mediaType, strconv.Itoa(len(body))}
	h["Content-Type"], h["Content-Length"] = values[:1:1], values[1:]
	s.allowCaching(h)
	w.WriteHeader(status)
	writeBody(w, r, body)
}

func (s *server) allowCaching(h http.Header) {
	h["Cache-Control"] = revalidate
	if h["Vary"] == nil {
		h["Vary"] = s.vary
	}
}

func (s *server) sendJSON(w http.ResponseWriter, r *http.Request, status int, mediaType string, document any) {
	body, err := json.Marshal(document)
	if err != nil {
		s.fail(w, r, err)
		return
	}
	s.send(w, r, status, mediaType, append(body, '\n'))
}

func acceptsGzip(header []string) bool {
	for coding := range strings.SplitSeq(strings.Join(header, ","), ",") {
		name, weight, weighted := strings.Cut(strings.ToLower(strings.ReplaceAll(coding, " ", "")), ";q=")
		if name == "gzip" {
			q, _ := strconv.ParseFloat(weight, 64)
			return !weighted || q > 0
		}
	}
	return false
}

// An entityTag is the ETag of one note, with which every answer's begins: the URL and the note decide the answer.
// It is weak, because it stands for both encodings.
type entityTag struct {
	note   []byte
	header []string
}

func (s *server) tag(snap *store.Snapshot) []string {
	t := s.lastTag.Load()
	if t == nil || !bytes.Equal(t.note, snap.Note()) {
		d := snap.Digest()
		t = &entityTag{snap.Note(), []string{fmt.Sprintf(`W/"%d-%x-%x"`, d.Version, d.Issued.UnixMilli(), d.Root[:4])}}
		s.lastTag.Store(t)
	}
	return t.header
}
