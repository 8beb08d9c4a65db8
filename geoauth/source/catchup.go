package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A backgroundJob brings up to date something that a layer derives from its features. It does its slow work on
// one version while writes go on, and returns nil if there is nothing to do. Otherwise it returns the
// quick step that finishes the work inside a transaction.
type backgroundJob func(s *Source, ctx context.Context, space *hashdag.Space, root hashdag.Link) (finish, error)

// A finish writes a new root for a layer, which may have changed since the job read it. It returns
// the zero Link if the work is of no use any more.
type finish func(r *hashdag.Reader, w *hashdag.Writer, l *layer.Layer) hashdag.Link

var errOvertaken = errors.New("the layer has changed meanwhile")

var backgroundJobs = []backgroundJob{(*Source).redrawTiles, (*Source).rebuildHierarchy}

// CatchUp does the work that edits leave behind, and signs it as new versions. It does not hold up other
// writes, and drops work that one of them overtakes, so a running source calls it again and again.
// It is quick if there is nothing to do.
func (s *Source) CatchUp(ctx context.Context) error {
	snap, err := s.Store.Current()
	if err != nil {
		return err
	}
	defer snap.Release()
	var errs []error
	for name, root := range snap.Layers() {
		for _, job := range backgroundJobs {
			end, err := job(s, ctx, snap.Space(), root)
			if err == nil && end != nil {
				err = s.finish(ctx, name, end)
			}
			if err != nil && !errors.Is(err, errOvertaken) && !errors.Is(err, store.ErrNoLayer) {
				errs = append(errs, fmt.Errorf("layer %q: %w", name, err))
			}
		}
		if err := errors.Join(s.purge(ctx, name, snap.Space(), root), s.trim(ctx, name, snap.Space(), root)); err != nil {
			errs = append(errs, fmt.Errorf("layer %q: %w", name, err))
		}
	}
	return errors.Join(errs...)
}

func (s *Source) finish(ctx context.Context, name string, end finish) error {
	_, err := s.write(ctx, s.Key.public, Options{}, func(tx *store.Tx, r *Receipt) error {
		r.background = true
		root, err := tx.Layer(name)
		if err != nil {
			return err
		}
		w := hashdag.NewWriter(tx.Sink(name))
		err = tx.Space().ReadChecked(root, func(r *hashdag.Reader, ref hashdag.Ref) {
			root = end(r, w, layer.Open(r, ref))
			if root.Ref == 0 {
				r.Fail(errOvertaken)
			}
		})
		if err := cmp.Or(err, w.Close()); err != nil {
			return err
		}
		return tx.Update(name, root)
	})
	return err
}

// equivalentVersions is the latest range of versions with the same features: background jobs made all but the first.
// A writer who has seen any of them has missed no one's update. If an edit makes version 7, and catching up
// makes 8 and 9, a write with [Options.IfVersion] 7 still succeeds.
type equivalentVersions struct {
	mu          sync.Mutex
	first, last uint64
}

// extend records that a background job has made version.
func (e *equivalentVersions) extend(version uint64) {
	if e.last != version-1 {
		e.first = version - 1
	}
	e.last = version
}

// latest returns the last version known to have the features of the one given.
func (e *equivalentVersions) latest(version uint64) uint64 {
	if e.first <= version && version <= e.last {
		return e.last
	}
	return version
}
