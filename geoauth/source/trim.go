package source

import (
	"context"
	"errors"
	"time"

	"github.com/geoauth/gisd/geoauth/internal/history"
	"github.com/geoauth/gisd/geoauth/internal/history/historybuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// Each trim is a version. So that they are few, a state may outstay its retention by this share, and at most so long.
	overstayShare = 16
	maxOverstay   = time.Hour
	// A layer is rewritten once one byte in this many is dead.
	deadShare = 4
	// restPerSurveyedByte paces the search for dead bytes: 10 s for a gigabyte.
	restPerSurveyedByte = 10 * time.Nanosecond
)

// trim is the background job that drops the states that have been kept for long enough, and frees their space.
func (s *Source) trim(ctx context.Context, name string, space *hashdag.Space, root hashdag.Link) error {
	var due bool
	err := space.Read(func(r *hashdag.Reader) {
		if l := layer.Open(r, root.Ref); l.History != 0 {
			h := history.Open(r, l.History)
			overstay := min(time.Duration(h.Keep)*time.Second/overstayShare, maxOverstay)
			due = historybuild.Expired(h, s.now().Add(-overstay).UnixMilli()) > 0
		}
	})
	if err != nil {
		return err
	}
	s.purges.mu.Lock()
	defer s.purges.mu.Unlock()
	state := s.purges.of(name)
	if due {
		err = s.finish(ctx, name, s.dropExpired)
		state.trimmed = true
	}
	if err == nil && state.trimmed && !time.Now().Before(state.rested) {
		err = s.reclaim(ctx, name, state)
		state.trimmed = err != nil
	}
	if errors.Is(err, errOvertaken) || errors.Is(err, store.ErrNoLayer) {
		return nil
	}
	return err
}

// dropExpired is the [finish] of a trim. It looks at the history again, whose retention may have been lengthened meanwhile.
func (s *Source) dropExpired(r *hashdag.Reader, w *hashdag.Writer, l *layer.Layer) hashdag.Link {
	if l.History == 0 {
		return hashdag.Link{}
	}
	h := history.Open(r, l.History)
	n := historybuild.Expired(h, s.now().UnixMilli())
	if n == 0 {
		return hashdag.Link{}
	}
	return layerbuild.WithHistory(r, w, l, historybuild.Trim(r, h, n))
}

// reclaim rewrites a layer if enough of it is dead. The store would wait for as much again to be written.
func (s *Source) reclaim(ctx context.Context, name string, state *purgeState) error {
	snap, err := s.Store.Current()
	if err != nil {
		return err
	}
	total, live, err := snap.Usage(name)
	snap.Release()
	state.rest(time.Duration(total) * restPerSurveyedByte)
	if err != nil || (total-live)*deadShare < total {
		return err
	}
	state.rest(time.Duration(live) * restPerByte)
	_, err = s.write(ctx, s.Key.public, Options{}, func(tx *store.Tx, r *Receipt) error {
		r.background = true
		return tx.Rewrite(name)
	})
	return err
}
