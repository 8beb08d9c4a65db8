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

// A chore brings up to date something that a layer derives from its features. It does its slow work on
// one version while writes go on, and returns nil if there is nothing to do. Otherwise it returns the
// quick step that finishes the work inside a transaction.
type chore func(s *Source, ctx context.Context, space *hashdag.Space, root hashdag.Link) (finish, error)

// A finish writes a new root for a layer, which may have changed since the chore read it. It returns
// the zero Link if the work is of no use any more.
type finish func(r *hashdag.Reader, w *hashdag.Writer, l *layer.Layer) hashdag.Link

var errOvertaken = errors.New("the layer has changed meanwhile")

var chores = []chore{(*Source).redrawTiles, (*Source).rebuildHierarchy}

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
		for _, do := range chores {
			end, err := do(s, ctx, snap.Space(), root)
			if err == nil && end != nil {
				err = s.finish(ctx, name, end)
			}
			if err != nil && !errors.Is(err, errOvertaken) && !errors.Is(err, store.ErrNoLayer) {
				errs = append(errs, fmt.Errorf("layer %q: %w", name, err))
			}
		}
	}
	return errors.Join(errs...)
}

func (s *Source) finish(ctx context.Context, name string, end finish) error {
	_, err := s.write(ctx, s.Key.public, Options{}, func(tx *store.Tx, r *Receipt) error {
		r.chore = true
		root, err := tx.Layer(name)
		if err != nil {
			return err
		}
		w := hashdag.NewWriter(tx.Sink(name))
		err = tx.Space().ReadChecked(root, func(r *hashdag.Reader, ref hashdag.Ref) {
			if root = end(r, w, layer.Open(r, ref)); root.Ref == 0 {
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

// A quietSpell is a run of versions with the same features, all but the first made by chores.
// A writer who has seen any of them has missed no one's update.
type quietSpell struct {
	mu          sync.Mutex
	first, last uint64
}

// extend records that a chore has made version.
func (q *quietSpell) extend(version uint64) {
	if q.last != version-1 {
		q.first = version - 1
	}
	q.last = version
}

// latest returns the last version known to have the features of the one given.
func (q *quietSpell) latest(version uint64) uint64 {
	if q.first <= version && version <= q.last {
		return q.last
	}
	return version
}
