package web

import (
	"net/http"
	"strings"
	"time"
)

// A client has stallLimit to take each sendStep of a long reply. The server's own time-out covers the first.
const sendStep = 256 << 10

// kindOf names what a path, or a route's pattern, asks for. It is much cheaper than routing.
func kindOf(path string) string {
	if path == "/" || path == "" {
		return "landing"
	}
	rest := strings.TrimPrefix(path, "/")
	if inLayer, ok := strings.CutPrefix(path, "/collections/"); ok {
		_, rest, ok = strings.Cut(inLayer, "/")
		if !ok {
			return "collection"
		}
	}
	switch first, _, more := strings.Cut(rest, "/"); {
	case first == "network":
		return rest
	case first == "items" && more:
		return "item"
	default:
		return first
	}
}

// observe counts, times and limits a request. It is on every query's path, so it takes no lock and
// looks up no label.
func (s *server) observe(w http.ResponseWriter, r *http.Request) {
	name := kindOf(r.URL.Path)
	if r.Method == http.MethodPut || r.Method == http.MethodDelete || name == "edits" {
		name = "write"
	}
	k := s.kinds[name]
	if k == nil {
		k = s.kinds["other"]
	}
	heavy := k.heavyGet
	if r.Method == http.MethodPost {
		heavy = k.heavyPost
	}
	o := &observed{ResponseWriter: w, status: http.StatusOK}
	began := time.Since(s.started)
	if heavy {
		s.dispatchHeavy(o, r)
	} else {
		s.dispatch(o, r)
	}
	k.seconds.Observe((time.Since(s.started) - began).Seconds())
	k.replies[min(max(o.status/100, 2), 5)-2].Inc()
	k.bytes.Add(float64(o.sent))
}

// observed notes a reply's status and size, and gives a long one more time for as long as it is being read.
type observed struct {
	http.ResponseWriter
	status int
	sent   int64
}

func (o *observed) Unwrap() http.ResponseWriter { return o.ResponseWriter }

func (o *observed) WriteHeader(status int) {
	o.status = status
	o.ResponseWriter.WriteHeader(status)
}

func (o *observed) Write(p []byte) (total int, err error) {
	for total < len(p) && err == nil {
		leftInStep := sendStep - int(o.sent%sendStep)
		var n int
		n, err = o.ResponseWriter.Write(p[total:min(len(p), total+leftInStep)])
		total += n
		o.sent += int64(n)
		if o.sent%sendStep == 0 {
			_ = http.NewResponseController(o.ResponseWriter).SetWriteDeadline(time.Now().Add(stallLimit))
		}
	}
	return total, err
}
