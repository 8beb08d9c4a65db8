package fastget

import (
	"context"
	"errors"
	"os"
	"sync"
	"time"
)

// A watchingContext is cancelled when the client leaves. To notice that takes a goroutine that reads the
// connection, so one starts only when a handler first asks, which few do.
type watchingContext struct {
	context.Context
	cancel context.CancelFunc
	conn   *conn

	mu       sync.Mutex
	mayWatch bool // a handler is running, and nothing reads the connection
	watcher  sync.WaitGroup
	watched  bool // whether one was started for this request
}

func (w *watchingContext) Done() <-chan struct{} {
	w.watch()
	return w.Context.Done()
}

func (w *watchingContext) Err() error {
	w.watch()
	return w.Context.Err()
}

// begin comes before a handler. A client that has sent its next request is not watched, as in net/http.
func (w *watchingContext) begin() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.mayWatch = len(w.conn.unread) == 0
}

func (w *watchingContext) watch() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.mayWatch {
		return
	}
	w.mayWatch, w.watched = false, true
	_ = w.conn.SetReadDeadline(time.Time{}) // the read reports a closed connection
	w.watcher.Go(func() {
		if err := w.conn.read(); err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
			w.cancel()
		}
	})
}

// end comes after a handler. What the watcher has read is then the connection's next request.
func (w *watchingContext) end() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.watched {
		w.conn.interruptRead()
		w.watcher.Wait()
	}
	w.mayWatch, w.watched = false, false
}
