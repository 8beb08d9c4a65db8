package web

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorilla/mux"

	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web/internal/api"
)

const (
	// Objects up to this size, which are those of edits, are packed in a lane of their own, so that they
	// never wait behind a new mirror's.
	smallObject = 2 << 20
	// A mirror that is refused a pack fetches the object. For a small one that beats waiting.
	smallPackWait = 250 * time.Millisecond
	largePackWait = 10 * time.Second
	// mostPackers bounds the large lane, and so its memory, on any number of cores.
	mostPackers = 4

	// The latest packs are kept, because all mirrors ask for the same ones.
	maxCachedPacks = 256
	maxCachedBytes = 16 << 20
	// maxSendingBytes bounds the packs that slow readers hold in memory.
	maxSendingBytes = 64 << 20
)

var errPackersBusy = errors.New("this server is busy with other packs: try again, or fetch the object")

func packRoute() api.Route {
	r := api.Document("/"+store.PackFolder+"{pack}", "getPack", "A part of a file of the store in packed form, for mirrors", typeBytes)
	r.Params = append(r.Params, api.InPath("pack", "The SHA-256 of a file of the store, a hyphen and the number of a part.",
		"e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855-0"))
	r.Statuses = []int{http.StatusNotModified, http.StatusNotFound, http.StatusServiceUnavailable}
	r.Heavy = true
	return r
}

// packing bounds what anyone can make a server spend on packs.
type packing struct {
	small, large chan struct{} // each holds a value for a pack that is being made
	sending      atomic.Int64

	mu          sync.Mutex
	cached      []*madePack // the oldest first
	cachedBytes int
}

type madePack struct {
	name, tag string
	data      []byte
}

func newPacking() *packing {
	packers := min(max(runtime.GOMAXPROCS(0)/4, 1), mostPackers)
	return &packing{small: make(chan struct{}, 1), large: make(chan struct{}, packers)}
}

func (s *server) pack(w http.ResponseWriter, r *http.Request) {
	made, err := s.packing.get(r.Context(), s.Store, mux.Vars(r)["pack"])
	if err == nil {
		size := int64(len(made.data))
		defer s.packing.sending.Add(-size)
		if s.packing.sending.Add(size) > maxSendingBytes {
			err = errPackersBusy
		}
	}
	switch {
	case errors.Is(err, store.ErrGone):
		writeProblem(w, http.StatusNotFound, "there is no such pack: fetch the object, or read /head again")
	case errors.Is(err, errPackersBusy):
		s.refusals.WithLabelValues("heavy").Inc()
		tooMany(w, time.Second, err.Error())
	case err != nil:
		s.fail(w, r, err)
	default:
		// The name fixes what a pack stands for, but not its bytes. So a cache must ask each time, and gets no ranges to splice.
		w.Header().Set("Content-Type", typeBytes)
		w.Header()["Cache-Control"] = revalidate
		w.Header().Set("Etag", made.tag)
		whole := &http.Request{Method: r.Method, Header: http.Header{"If-None-Match": r.Header["If-None-Match"]}}
		http.ServeContent(w, whole, "", time.Time{}, bytes.NewReader(made.data))
	}
}

// get returns a pack, which it makes in its turn unless it has it.
func (p *packing) get(ctx context.Context, st *store.Store, name string) (*madePack, error) {
	object, _, _ := strings.Cut(name, "-")
	snap, err := st.Holding(object) // even for a cached pack, since this renews the mirror's lease
	if err != nil {
		return nil, err
	}
	defer snap.Release()
	if made := p.find(name); made != nil {
		return made, nil
	}
	lane, wait := p.large, largePackWait
	if snap.Object(object).Size() <= smallObject {
		lane, wait = p.small, smallPackWait
	}
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	select {
	case lane <- struct{}{}:
		defer func() { <-lane }()
	case <-ctx.Done():
		return nil, errPackersBusy
	}
	if made := p.find(name); made != nil { // by the request that this one waited for
		return made, nil
	}
	data, err := snap.Pack(name)
	if err != nil {
		return nil, err
	}
	made := &madePack{name, fmt.Sprintf(`"%x"`, sha256.Sum256(data)), data}
	p.keep(made)
	return made, nil
}

func (p *packing) find(name string) *madePack {
	p.mu.Lock()
	defer p.mu.Unlock()
	if i := slices.IndexFunc(p.cached, func(made *madePack) bool { return made.name == name }); i >= 0 {
		return p.cached[i]
	}
	return nil
}

func (p *packing) keep(made *madePack) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.cached = append(p.cached, made)
	p.cachedBytes += len(made.data)
	for len(p.cached) > maxCachedPacks || p.cachedBytes > maxCachedBytes {
		p.cachedBytes -= len(p.cached[0].data)
		p.cached = slices.Delete(p.cached, 0, 1)
	}
}
