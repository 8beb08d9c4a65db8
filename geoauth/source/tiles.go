package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid/pyramidbuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

type (
	// A Tiler draws a layer's vector tiles. The package tiles has one.
	Tiler = pyramidbuild.Tiler
	// A Tile is one square of the map, as a Tiler gives it.
	Tile = pyramidbuild.Tile
	// A Drawing is a drawn Tile.
	Drawing = pyramidbuild.Drawing
)

// ErrTooManyTiles means that [Options.MaxZoom] is too high for the features.
var ErrTooManyTiles = pyramidbuild.ErrTooLarge

// CheckZoom reports why z cannot be [Options.MaxZoom], or nil.
func CheckZoom(z int) error { return pyramidbuild.CheckZoom(z) }

// tiles returns what writes the pyramid of a new layer, or nil if it is to have none. That enters the top zoom in r.
func (s *Source) tiles(ctx context.Context, all *spool.Spool, o Options, p *progress, r *Receipt) func(*hashdag.Writer) (hashdag.Link, []string, error) {
	if s.Tiler == nil || o.NoTiles {
		return nil
	}
	return func(w *hashdag.Writer) (hashdag.Link, []string, error) {
		top := pyramidbuild.AutoZoom
		if o.MaxZoom != nil {
			top = *o.MaxZoom
			if err := CheckZoom(top); err != nil {
				return hashdag.Link{}, nil, err
			}
		}
		plan, err := pyramidbuild.Draw(ctx, all, top, pyramidbuild.Options{Tiler: s.Tiler, Budget: s.budgetFor(o), Drawing: p.countTile})
		if err != nil {
			return hashdag.Link{}, nil, err
		}
		defer plan.Close()
		r.MaxZoom = new(plan.Top)
		r.Accuracy = pyramid.Accuracy(plan.Top)
		var notices []string
		if plan.Wanted > 0 {
			notices = append(notices, fmt.Sprintf("the layer is large, so its tiles stop at zoom %d, where a vertex may be %g m from its place; "+
				"queries are exact, and --max-zoom %d would make that %g m", plan.Top, r.Accuracy, plan.Wanted, pyramid.Accuracy(plan.Wanted)))
		}
		if plan.Thinned > 0 {
			notices = append(notices, fmt.Sprintf("at the top zoom, %d, features do not all fit in %d of the tiles, and are simplified or left out; "+
				"queries find them, and a higher --max-zoom may draw them", plan.Top, plan.Thinned))
		}
		link, err := plan.Write(w)
		return link, notices, err
	}
}

// redrawTiles is the background job that draws the tiles that edits have touched.
func (s *Source) redrawTiles(ctx context.Context, name string, space *hashdag.Space, root hashdag.Link) error {
	var work *pyramidbuild.Redrawing
	var tiled *tiledLayer
	err := space.ReadChecked(root, func(r *hashdag.Reader, ref hashdag.Ref) {
		if l := layer.Open(r, ref); l.Tiles != 0 && s.Tiler != nil {
			if p := pyramidbuild.Open(r, l.Tiles); p.Shown != 0 {
				work = p.Redrawing()
				tiled = newTiledLayer(space, root, l, s.budget())
			}
		}
	})
	if err != nil || work == nil {
		return err
	}
	if err := work.Draw(ctx, tiled, pyramidbuild.Options{Tiler: s.Tiler, Budget: s.budget()}); err != nil {
		return err
	}
	defer work.Close()
	var staged *store.Extension
	if work.Exceeds(quickTiles) {
		s.pinning.Lock()
		defer s.pinning.Unlock()
		staged, err = s.stageTiles(ctx, name, work)
		if err == nil {
			defer staged.Close()
		} else if !errors.Is(err, store.ErrBusy) { // then the transaction writes them
			return err
		}
	}
	return s.finishWith(ctx, name, staged, func(r *hashdag.Reader, w *hashdag.Writer, l *layer.Layer) (link hashdag.Link) {
		if l.Tiles != 0 {
			if tiles, ok := work.Apply(w, pyramidbuild.Open(r, l.Tiles)); ok {
				link = layerbuild.WithTiles(r, w, l, tiles)
			}
		}
		return link
	})
}

// quickTiles is how many bytes of redrawn tiles are written while other writes wait.
const quickTiles = 2 << 20

func (s *Source) stageTiles(ctx context.Context, name string, work *pyramidbuild.Redrawing) (*store.Extension, error) {
	return s.Store.Extend(ctx, name, func(space *hashdag.Space, root hashdag.Link, sink hashdag.Sink) error {
		w := hashdag.NewWriter(sink)
		err := space.ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
			if l := layer.Open(r, root); l.Tiles != 0 {
				work.WriteTiles(w, pyramidbuild.Open(r, l.Tiles))
			}
		})
		return cmp.Or(err, w.Close())
	})
}
