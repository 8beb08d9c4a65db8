package source

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A hundred removals in one place can call for a purge of a whole run. So that a stream of such edits
// cannot keep a source and its mirrors busy, such work on a layer is followed by a rest.
const (
	restPerByte = time.Microsecond // that a purge writes, and mirrors fetch: a megabyte a second
	restCredit  = 2 * time.Minute  // what an idle layer saves up, so that a burst of edits need not wait
)

// A layerState is what a Source remembers of a layer between background jobs.
type layerState struct {
	rested  time.Time          // when its rest ends
	wastes  map[surveyKey]int  // of the runs that were last surveyed
	purge   []hashdag.Label    // the runs that it found to have too much
	trimmed bool               // whether its history has lost states since its space was last surveyed
	merges  []*layerbuild.Plan // that are under way, oldest first

	failure error     // of the last merge or rewrite, if that had run for long
	retry   time.Time // when another may be tried
}

func (l *layerState) rest(d time.Duration) {
	if earliest := time.Now().Add(-restCredit); l.rested.Before(earliest) {
		l.rested = earliest
	}
	l.rested = l.rested.Add(d)
}

func (l layerState) isResting() bool { return time.Now().Before(l.rested) }

// layerStates is safe for concurrent use. The maps and slices of a state are replaced, and never changed.
type layerStates struct {
	mu     sync.Mutex
	states map[string]layerState
}

func (l *layerStates) of(name string) layerState {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.states[name]
}

func (l *layerStates) update(name string, change func(*layerState)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.states == nil {
		l.states = map[string]layerState{}
	}
	state := l.states[name]
	change(&state)
	l.states[name] = state
}

// attempt does some heavy work on a layer. If that fails after long, as on a full disk, it
// only repeats the error for ten times as long.
func (l *layerStates) attempt(name string, work func() error) error {
	began := time.Now()
	if state := l.of(name); began.Before(state.retry) {
		return state.failure
	}
	err := work()
	if took := time.Since(began); failureIn(name, err) != nil && !errors.Is(err, context.Canceled) && took > time.Second {
		l.update(name, func(state *layerState) {
			state.failure = err
			state.retry = time.Now().Add(10 * took)
		})
	}
	return err
}

// turns lets goroutines go one at a time, in the order in which they came.
type turns struct {
	once  sync.Once
	taken chan struct{}
}

// takeTurn waits until no other work that may need much of [Source.Memory] is under way. The caller
// must not hold the store's lock, and calls done once it has let go of the memory.
func (s *Source) takeTurn(ctx context.Context) (done func(), err error) {
	if s.Memory == 0 {
		return func() {}, nil
	}
	t := &s.largeWork
	t.once.Do(func() { t.taken = make(chan struct{}, 1) })
	select {
	case t.taken <- struct{}{}:
		return func() { <-t.taken }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
