package source

import (
	"context"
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
)

// trim is the background job that drops the states that have been kept for long enough.
func (s *Source) trim(ctx context.Context, snap *store.Snapshot, name string, root hashdag.Link) error {
	var due bool
	err := snap.Space().Read(func(r *hashdag.Reader) {
		if l := layer.Open(r, root.Ref); l.History != 0 {
			h := history.Open(r, l.History)
			overstay := min(time.Duration(h.Keep)*time.Second/overstayShare, maxOverstay)
			due = historybuild.Expired(h, s.now().Add(-overstay).UnixMilli()) > 0
		}
	})
	if err != nil || !due {
		return err
	}
	if err := s.finish(ctx, name, s.dropExpired); err != nil {
		return err
	}
	s.layers.update(name, func(state *layerState) { state.trimmed = true })
	return nil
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
