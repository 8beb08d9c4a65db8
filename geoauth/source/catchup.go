package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"

	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A finish is the quick step that ends a background job, inside a transaction.
// It writes a new root for a layer, which may have changed since the job read it. It returns
// the zero Link if the work is of no use any more.
type finish func(r *hashdag.Reader, w *hashdag.Writer, l *layer.Layer) hashdag.Link

var errOvertaken = store.ErrOvertaken

// CatchUp does the work that edits leave behind, and signs it as new versions. It does not hold up other
// writes, and drops work that one of them overtakes, so a running source calls it again and again.
// It is quick if there is nothing to do.
func (s *Source) CatchUp(ctx context.Context) error {
	var errs []error
	for _, job := range s.Jobs() {
		errs = append(errs, job(ctx))
	}
	return errors.Join(errs...)
}

// Jobs yields the parts of [Source.CatchUp], each with words for what it does. A source that takes many edits
// repeats each in a goroutine of its own, so that a slow one does not hold up the others.
func (s *Source) Jobs() iter.Seq2[string, func(context.Context) error] {
	return func(yield func(string, func(context.Context) error) bool) {
		_ = yield("updating tiles and routes", s.eachLayer(s.derive)) &&
			yield("looking for removed features and old states", s.eachLayer(s.survey, s.trim)) &&
			yield("merging runs", s.mergeAll) &&
			yield("reclaiming space", s.eachLayer(s.reclaim))
	}
}

// A layerJob does some background work for one layer of a version.
type layerJob func(ctx context.Context, snap *store.Snapshot, name string, root hashdag.Link) error

func (s *Source) eachLayer(jobs ...layerJob) func(context.Context) error {
	return func(ctx context.Context) error {
		snap, err := s.Store.Current()
		if err != nil {
			return err
		}
		defer snap.Release()
		var errs []error
		for name, root := range snap.Layers() {
			for _, job := range jobs {
				errs = append(errs, failureIn(name, job(ctx, snap, name, root)))
			}
		}
		return errors.Join(errs...)
	}
}

// failureIn names the layer in the error of a job. Work that was overtaken, or left to another process, has not failed.
func failureIn(name string, err error) error {
	for _, harmless := range []error{nil, errOvertaken, layerbuild.ErrOvertaken, store.ErrBusy, store.ErrNoLayer} {
		if errors.Is(err, harmless) {
			return nil
		}
	}
	return fmt.Errorf("layer %q: %w", name, err)
}

// derive brings the tiles and the route hierarchies up to date.
func (s *Source) derive(ctx context.Context, snap *store.Snapshot, name string, root hashdag.Link) error {
	done, err := s.takeTurn(ctx)
	if err != nil {
		return err
	}
	defer done()
	tilesErr := s.redrawTiles(ctx, name, snap.Space(), root)
	if failureIn(name, tilesErr) == nil {
		tilesErr = nil
	}
	end, err := s.rebuildHierarchy(ctx, snap.Space(), root)
	if err == nil && end != nil {
		err = s.finish(ctx, name, end)
	}
	return cmp.Or(tilesErr, err)
}

func (s *Source) finish(ctx context.Context, name string, end finish) error {
	return s.finishWith(ctx, name, nil, end)
}

// finishWith signs what a job has done. Unless staged is nil, end may link to its nodes.
func (s *Source) finishWith(ctx context.Context, name string, staged *store.Extension, end finish) error {
	_, err := s.write(ctx, s.Key.public, Options{}, func(tx *store.Tx, r *Receipt) error {
		r.background = true
		root, err := tx.Layer(name)
		if err == nil && staged != nil {
			err = tx.Include(staged)
		}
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
