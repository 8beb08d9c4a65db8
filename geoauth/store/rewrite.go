package store

import (
	"context"
	"sync"
	"time"
)

const (
	// attendedFor is how long after [Snapshot.RewriteMemory] writes count on someone to do the large rewrites.
	attendedFor = 5 * time.Minute
	// maxRounds bounds how often a rewrite goes back for what was written meanwhile.
	maxRounds = 8
)

// rewrites is what transactions must know of the rewrites that go on beside them.
type rewrites struct {
	mu     sync.Mutex
	pinned map[string]uint32 // by layer, the newest segment that is being copied
	asked  time.Time
}

func (r *rewrites) of(layer string) (pinned uint32, attended bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.pinned[layer], len(r.pinned) > 0 || !r.asked.IsZero() && time.Since(r.asked) < attendedFor
}

func (r *rewrites) update(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
}

// RewriteMemory returns the memory that [Store.PrepareRewrite] would take with the same arguments, or zero if it would do nothing.
// Whoever asks is taken to do those rewrites, so for some minutes writes do only the quick ones.
func (s *Snapshot) RewriteMemory(name string, memory int64, all bool) int64 {
	r := &s.store.rewrites
	r.update(func() { r.asked = time.Now() })
	_, size := s.manifest.layerOrNone(name).rewriteFrom(scope{most: mostCopied(memory), all: all})
	return (size + copiedPerByte - 1) / copiedPerByte
}

// A Rewrite is a copy of the live nodes in a layer's newest loose commits, made while writes go on.
type Rewrite struct {
	copying
	pin // with a stage for each round
}

// PrepareRewrite stages the rewrite that is due in a layer, or with all the largest one, as far as it fits in some memory. Zero is
// no limit. It returns nil if there is none, and may return [ErrBusy] or [ErrOvertaken]. The caller must close the Rewrite.
func (s *Store) PrepareRewrite(ctx context.Context, name string, memory int64, all bool) (*Rewrite, error) {
	if err := s.holdStaging(ctx); err != nil {
		return nil, err
	}
	defer s.releaseStaging()
	rw := &Rewrite{pin: pin{store: s, name: name}, copying: copying{memory: memory, kept: reached{}}}
	for range maxRounds {
		more, err := rw.round(ctx, scope{most: mostCopied(memory), all: all})
		if err != nil {
			rw.Close()
			return nil, err
		}
		if !more {
			break
		}
	}
	if rw.stages == nil {
		return nil, nil
	}
	return rw, nil
}

// round copies what is new since the last one. It reports false if that is little enough to be left to the transaction.
func (rw *Rewrite) round(ctx context.Context, s scope) (more bool, err error) {
	snap, err := rw.beginRound(ctx, s)
	if snap == nil {
		return false, err
	}
	defer snap.Release()
	_, err = rw.copyLive(snap.manifest.layerOrNone(rw.name), snap.space, rw.stages[len(rw.stages)-1])
	return true, err
}

// beginRound returns the version to copy from. It returns nil if no round is needed.
func (rw *Rewrite) beginRound(ctx context.Context, s scope) (*Snapshot, error) {
	tx, err := rw.store.Begin(ctx) // so that no write is under way that does not know of the pin
	if err != nil {
		return nil, err
	}
	defer tx.end(func() {})
	l := tx.layers[rw.name]
	size, err := rw.nextRound(l, s)
	if size == 0 {
		return nil, err
	}
	return rw.addStage(ctx, tx, size)
}

// nextRound returns the loose bytes that the next round would read, or zero if none is needed.
func (rw *Rewrite) nextRound(l layerFiles, s scope) (size int64, _ error) {
	if rw.stages == nil {
		rw.from, size = l.rewriteFrom(s)
		return size, nil
	}
	if !rw.leadsTo(l) {
		return 0, ErrOvertaken
	}
	_, size = l.rewriteFrom(scope{pinned: rw.lastID(), most: mostCopied(0), all: true})
	if size <= rw.store.limits.quick {
		return 0, nil
	}
	return size, nil
}

// Size returns the bytes that it has copied.
func (rw *Rewrite) Size() (size int64) {
	for _, stage := range rw.stages {
		size += stage.Size()
	}
	return size
}

// Close lets writes move the layer's commits again, and removes the copy unless a transaction has taken it.
func (rw *Rewrite) Close() { rw.release() }

// FinishRewrite copies what was written to the layer since the rewrite was prepared, and drops the commits that it replaces.
// It returns [ErrOvertaken] if those are no longer there. It must be the transaction's first change.
func (tx *Tx) FinishRewrite(rw *Rewrite) error {
	staged, err := tx.takePinned(&rw.pin)
	if err != nil {
		return err
	}
	return tx.finishRewrite(tx.layers[rw.name], &rw.copying, staged)
}
