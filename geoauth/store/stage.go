package store

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// stagedPrefix begins the names of staged files. The sweep after a write, also that of the first release, passes them by.
	stagedPrefix = "staged-"
	// stagedGap is how many ids a stage leaves to the transactions that come before its own. They are lost only if it cannot be renumbered.
	stagedGap    = 1 << 18
	lastStagedID = directoryID - 2*stagedGap
	// stagedFlush is how much a stage writes between flushes. A file system may make the flush of an edit wait for all that is pending.
	stagedFlush = 16 << 20
	// stagingPatience is how long a stage waits for another process to end its own.
	stagingPatience = 200 * time.Millisecond
)

var (
	// ErrBusy means that another process is doing background work on the store.
	ErrBusy = errors.New("another process is at work on the store")
	// ErrOvertaken means that writes have made prepared work useless.
	ErrOvertaken = errors.New("the layer has changed meanwhile")
)

// staging is a store's hold on the lock of that name. One process at a time has staged files, so whoever takes
// the lock knows that those it finds were left by a crash.
type staging struct {
	mu     sync.Mutex
	stages int
	unlock func()
}

func (s *Store) holdStaging(ctx context.Context) error {
	s.staging.mu.Lock()
	defer s.staging.mu.Unlock()
	if s.staging.stages == 0 {
		brief, cancel := context.WithTimeout(ctx, stagingPatience)
		defer cancel()
		unlock, err := s.disk.Lock(brief, filepath.Join(s.dir, "staging"))
		if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
			return ErrBusy
		} else if err != nil {
			return s.wrap(err)
		}
		s.staging.unlock = unlock
		for _, name := range s.stagedFiles() {
			_ = s.disk.Remove(filepath.Join(s.objects(), name)) // or the next holder does
		}
	}
	s.staging.stages++
	return nil
}

func (s *Store) releaseStaging() {
	s.staging.mu.Lock()
	defer s.staging.mu.Unlock()
	s.staging.stages--
	if s.staging.stages == 0 {
		s.staging.unlock()
	}
}

func (s *Store) stagedFiles() []string {
	names, _ := s.disk.List(s.objects())
	return slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, stagedPrefix) })
}

// sweepStaged removes the staged files of a process that has died.
func (s *Store) sweepStaged() {
	if len(s.stagedFiles()) > 0 && s.holdStaging(context.Background()) == nil {
		s.releaseStaging()
	}
}

// A Stage is a [hashdag.Sink] whose segments are written, hashed and flushed while other writes go on.
// A transaction can then adopt them at once, whatever their size.
type Stage struct {
	store *Store
	ctx   context.Context
	first uint32 // the id of its first segment

	mu       sync.Mutex
	segments []*stagedSegment
}

// Stage begins a stage, which the caller must close, or returns [ErrBusy]. Writing to it fails once ctx has ended.
func (s *Store) Stage(ctx context.Context) (*Stage, error) { return s.StageAhead(ctx, stagedGap) }

// StageAhead is [Store.Stage] for segments that link to each other, and so cannot be renumbered. It leaves gap ids
// to the writes that come first. Adopting it uses those up, and fails if the writes have needed more.
func (s *Store) StageAhead(ctx context.Context, gap uint32) (*Stage, error) {
	snap, err := s.Current()
	if err != nil {
		return nil, err
	}
	defer snap.Release()
	last := snap.manifest.lastID()
	if uint64(last)+uint64(gap) > lastStagedID+stagedGap {
		return nil, s.wrap(errNoIDs)
	}
	return s.stageAt(ctx, last+gap)
}

func (s *Store) stageAt(ctx context.Context, first uint32) (*Stage, error) {
	if err := s.holdStaging(ctx); err != nil {
		return nil, err
	}
	return &Stage{store: s, ctx: ctx, first: first}, nil
}

// Create implements [hashdag.Sink].
func (st *Stage) Create() (uint32, io.WriteCloser, error) {
	st.mu.Lock()
	defer st.mu.Unlock()
	id := st.first + uint32(len(st.segments))
	path := filepath.Join(st.store.objects(), stagedPrefix+rand.Text())
	w := &stagedSegment{segmentWriter: st.store.newSegment(id, path), ctx: st.ctx}
	st.segments = append(st.segments, w)
	return id, w, nil
}

// Size returns the bytes of its segments, which must be closed.
func (st *Stage) Size() (size int64) {
	for _, w := range st.segments {
		size += w.Size
	}
	return size
}

// Close removes what no transaction has adopted.
func (st *Stage) Close() {
	for _, w := range st.segments {
		w.abandon()
		if w.isLarge() && !errors.Is(w.err, errSegmentClosed) {
			_ = st.store.disk.Remove(w.path) // or the next holder of the lock does
		}
	}
	st.store.releaseStaging()
}

type stagedSegment struct {
	*segmentWriter
	ctx     context.Context
	flushed int64
	whole   bool
}

func (w *stagedSegment) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, w.fail(err)
	}
	n, err := w.segmentWriter.Write(p)
	if err == nil && w.Size-w.flushed >= stagedFlush {
		w.flushed = w.Size
		if err := w.file.Sync(); err != nil {
			return n, w.fail(err)
		}
	}
	return n, err
}

func (w *stagedSegment) Close() error {
	err := w.flush()
	w.whole = err == nil
	return err
}

// Adopt takes the segments of a stage as if the layer's Sink had been given them now, and returns
// where each staged node then is. It returns [ErrOvertaken] if ids that the stage needs have been used.
func (tx *Tx) Adopt(layer string, st *Stage) (func(hashdag.Ref) hashdag.Ref, error) {
	first, err := tx.number(st)
	if err != nil {
		return nil, err
	}
	if err := tx.take(layer, st); err != nil {
		return nil, err
	}
	return func(ref hashdag.Ref) hashdag.Ref {
		return hashdag.Ref(ref.Segment()-st.first+first)<<32 | ref&math.MaxUint32
	}, nil
}

// number gives the staged segments their lasting ids, and returns the first.
func (tx *Tx) number(st *Stage) (first uint32, err error) {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	// Segments without links to others hold only offsets, and so are valid under any id.
	if slices.ContainsFunc(st.segments, func(w *stagedSegment) bool { return w.oldest != 0 }) {
		if tx.lastID >= st.first {
			return 0, ErrOvertaken
		}
		tx.lastID = st.first - 1
	}
	first = tx.lastID + 1
	for _, w := range st.segments {
		if w.ID, err = tx.nextID(); err != nil {
			return 0, err
		}
	}
	return first, nil
}

// take makes the segments of a stage the transaction's own, under the ids that they have.
func (tx *Tx) take(layer string, st *Stage) error {
	for _, w := range st.segments {
		if !w.whole || w.tx != nil {
			return errors.New("a staged segment was not written to its end, or has been adopted before")
		}
		w.layerSink = layerSink{tx, layer}
		tx.mu.Lock()
		tx.segments = append(tx.segments, w.segmentWriter)
		tx.mu.Unlock()
		if err := w.enter(); err != nil {
			return err
		}
	}
	return nil
}
