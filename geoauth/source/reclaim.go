package source

import (
	"context"
	"time"

	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// A rewrite that takes more than the small share of the memory waits for its turn.
	largeRewriteShare = 3
	smallRewriteShare = 32
	// After a trim, a layer is rewritten once one byte in this many is dead.
	deadShare = 4
	// restPerSurveyedByte paces the search for dead bytes: 10 s for a gigabyte.
	restPerSurveyedByte = 10 * time.Nanosecond
)

// reclaim is the background job that does the store's rewrites that are too large for an edit.
func (s *Source) reclaim(ctx context.Context, snap *store.Snapshot, name string, _ hashdag.Link) error {
	all, err := s.muchIsTrimmed(name)
	if err != nil {
		return err
	}
	memory := s.Memory / largeRewriteShare
	need := snap.RewriteMemory(name, memory, all)
	if need == 0 {
		return nil
	}
	if small := s.Memory / smallRewriteShare; need <= small/2 { // it may grow before it begins
		memory = small
	} else {
		done, err := s.takeTurn(ctx)
		if err != nil {
			return err
		}
		defer done()
	}
	var size int64
	err = s.layers.attempt(name, func() (err error) {
		size, err = s.rewrite(ctx, name, memory, all)
		return err
	})
	if all {
		s.layers.update(name, func(state *layerState) {
			state.rest(time.Duration(size) * restPerByte)
			state.trimmed = state.trimmed || err != nil
		})
	}
	return err
}

// muchIsTrimmed reports whether trims have left enough of a layer dead to rewrite it all. The store would wait for as much again to be written.
func (s *Source) muchIsTrimmed(name string) (bool, error) {
	if state := s.layers.of(name); !state.trimmed || state.isResting() {
		return false, nil
	}
	s.layers.update(name, func(state *layerState) { state.trimmed = false })
	snap, err := s.Store.Current() // the trim may be newer than the job's version
	if err != nil {
		return false, err
	}
	defer snap.Release()
	total, live, err := snap.Usage(name)
	s.layers.update(name, func(state *layerState) { state.rest(time.Duration(total) * restPerSurveyedByte) })
	return err == nil && (total-live)*deadShare >= total, err
}

// rewrite returns the bytes that it has copied.
func (s *Source) rewrite(ctx context.Context, name string, memory int64, all bool) (int64, error) {
	s.pinning.Lock()
	defer s.pinning.Unlock()
	rw, err := s.Store.PrepareRewrite(ctx, name, memory, all)
	if rw == nil {
		return 0, err
	}
	defer rw.Close()
	_, err = s.write(ctx, s.Key.public, Options{}, func(tx *store.Tx, r *Receipt) error {
		r.background = true
		return tx.FinishRewrite(rw)
	})
	return rw.Size(), err
}
