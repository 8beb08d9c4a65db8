package layerbuild

import (
	"errors"
	"sync"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// workers write the parts of a layer, side by side if it is large.
type workers struct {
	sink hashdag.Sink
	w    *hashdag.Writer
	mu   sync.Mutex
	err  error

	serial bool // whether w does all the jobs, however large
}

func newWorkers(sink hashdag.Sink) *workers { return &workers{sink: sink, w: hashdag.NewWriter(sink)} }

// parallelWeight is the number of vertices from which a run is worth several
// goroutines, each with a segment of its own.
const parallelWeight = 50_000

// do runs jobs that do not depend on each other, and waits for them.
func (ws *workers) do(weight int, jobs ...func(*hashdag.Writer)) {
	if ws.serial || weight < parallelWeight {
		for _, job := range jobs {
			job(ws.w)
		}
		return
	}
	var group sync.WaitGroup
	for _, job := range jobs {
		group.Go(func() {
			w := hashdag.NewWriter(ws.sink)
			job(w)
			if err := w.Close(); err != nil {
				ws.mu.Lock()
				defer ws.mu.Unlock()
				ws.err = errors.Join(ws.err, err)
			}
		})
	}
	group.Wait()
}

func (ws *workers) close() error {
	if err := ws.w.Close(); ws.err == nil {
		return err
	}
	return ws.err
}
