package store

import (
	"context"
	"slices"
	"sync"
	"time"
)

const (
	// attendedFor is how long after [Snapshot.RewriteMemory] writes count on someone to do the large rewrites.
	attendedFor = 5 * time.Minute
	// maxRounds bounds how often a rewrite goes back for what was written meanwhile.
	maxRounds = 8
	// spareIDs is how many ids a round leaves to other processes, which do not know that it has set the next ones aside.
	spareIDs = 32
	// bytesPerID is less than what a copy puts in one segment.
	bytesPerID = 1 << 28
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
// A node with children in several segments names its own too, so the copy cannot be renumbered. Its ids are set aside beforehand.
type Rewrite struct {
	copying
	store   *Store
	name    string
	stages  []*Stage        // one for each round
	commits [][]segmentFile // all that the layer had at the last round
	sealed  []uint32        // those of them that were sealed then
}

// PrepareRewrite stages the rewrite that is due in a layer, or with all the largest one, as far as it fits in some memory. Zero is
// no limit. It returns nil if there is none, and may return [ErrBusy] or [ErrOvertaken]. The caller must close the Rewrite.
func (s *Store) PrepareRewrite(ctx context.Context, name string, memory int64, all bool) (*Rewrite, error) {
	if err := s.holdStaging(ctx); err != nil {
		return nil, err
	}
	defer s.releaseStaging()
	rw := &Rewrite{store: s, name: name, copying: copying{memory: memory, kept: reached{}}}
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
	snap, err := rw.pin(ctx, s)
	if snap == nil {
		return false, err
	}
	defer snap.Release()
	_, err = rw.copyLive(snap.manifest.layerOrNone(rw.name), snap.space, rw.stages[len(rw.stages)-1])
	return true, err
}

// pin keeps writes from moving the layer's present commits, adds a stage, and returns the version. It returns nil if no round is needed.
func (rw *Rewrite) pin(ctx context.Context, s scope) (*Snapshot, error) {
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
	if tx.lastID > lastStagedID {
		return nil, rw.store.wrap(errNoIDs)
	}
	stage, err := rw.store.stageAt(ctx, tx.lastID+spareIDs)
	if err != nil {
		return nil, err
	}
	rw.store.reservedID = stage.first + uint32(size/bytesPerID)
	rw.stages = append(rw.stages, stage)
	rw.commits = l.Commits
	rw.sealed = l.Sealed
	r := &rw.store.rewrites
	r.update(func() {
		if r.pinned == nil {
			r.pinned = map[string]uint32{}
		}
		r.pinned[rw.name] = rw.lastID()
	})
	tx.base.refs.Add(1)
	return tx.base, nil
}

// nextRound returns the loose bytes that the next round would read, or zero if none is needed.
func (rw *Rewrite) nextRound(l layerFiles, s scope) (size int64, _ error) {
	if rw.stages == nil {
		if pinned, _ := rw.store.rewrites.of(rw.name); pinned != 0 {
			return 0, ErrBusy
		}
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

func (rw *Rewrite) lastID() uint32 {
	last := rw.commits[len(rw.commits)-1]
	return last[len(last)-1].ID
}

// leadsTo reports whether the layer has only gained commits since it was copied. A write by the first release
// unseals them all, and those that the copy links into would then be dropped as if they had been copied.
func (rw *Rewrite) leadsTo(l layerFiles) bool {
	if len(l.Commits) < len(rw.commits) || len(l.Sealed) < len(rw.sealed) {
		return false
	}
	return slices.EqualFunc(rw.commits, l.Commits[:len(rw.commits)], slices.Equal) && slices.Equal(rw.sealed, l.Sealed[:len(rw.sealed)])
}

// Size returns the bytes that it has copied.
func (rw *Rewrite) Size() (size int64) {
	for _, stage := range rw.stages {
		size += stage.Size()
	}
	return size
}

// Close lets writes move the layer's commits again, and removes the copy unless a transaction has taken it.
func (rw *Rewrite) Close() {
	if r := &rw.store.rewrites; rw.stages != nil {
		r.update(func() {
			delete(r.pinned, rw.name)
			r.asked = time.Now()
		})
	}
	for _, stage := range rw.stages {
		stage.Close()
	}
}

// FinishRewrite copies what was written to the layer since the rewrite was prepared, and drops the commits that it replaces.
// It returns [ErrOvertaken] if those are no longer there. It must be the transaction's first change.
func (tx *Tx) FinishRewrite(rw *Rewrite) error {
	l := tx.layers[rw.name]
	if !rw.leadsTo(l) {
		return ErrOvertaken
	}
	var staged [][]segmentFile
	for _, stage := range rw.stages {
		if len(stage.segments) == 0 {
			continue
		}
		if tx.spans(stage.first, stage.first+uint32(len(stage.segments))-1) {
			return ErrOvertaken
		}
		if err := tx.take(rw.name, stage); err != nil {
			return err
		}
		taken, err := tx.claim(rw.name)
		if err != nil {
			return err
		}
		staged = append(staged, filesOfWriters(taken))
	}
	return tx.finishRewrite(l, &rw.copying, staged)
}

// spans reports whether a commit of any layer has, or lies around, one of a range of ids.
func (tx *Tx) spans(first, last uint32) bool {
	for _, l := range tx.layers {
		if slices.ContainsFunc(l.Commits, func(c []segmentFile) bool { return c[0].ID <= last && first <= c[len(c)-1].ID }) {
			return true
		}
	}
	return false
}
