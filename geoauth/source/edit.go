package source

import (
	"context"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// ErrNoFeature means that an edit deletes an id that the layer does not have.
var ErrNoFeature = layerbuild.ErrNoFeature

// Edit adds or replaces features by their ids and deletes others, as one version. No id may be named
// twice. It returns [store.ErrNoLayer], [ErrNoFeature] or an [*InputError] if the edit does not fit.
//
// What takes long to bring up to date is left to [Source.CatchUp]. Answers are exact without it.
func (s *Source) Edit(ctx context.Context, name string, put []feature.Feature, remove []string, o Options) (Receipt, error) {
	return s.write(ctx, s.Key.public, o, func(tx *store.Tx, r *Receipt) error { return s.edit(tx, r, name, put, remove) })
}

// Put adds or replaces the one feature whose id is key. The ID of f is ignored: a feature that is
// replaced keeps its own, be that a number or a string, and a new one gets a string.
func (s *Source) Put(ctx context.Context, name, key string, f feature.Feature, o Options) (Receipt, error) {
	return s.write(ctx, s.Key.public, o, func(tx *store.Tx, r *Receipt) error {
		root, err := tx.Layer(name)
		if err != nil {
			return err
		}
		f.ID = feature.AppendString(nil, key)
		if err := tx.Space().ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
			if old, ok := layer.Open(r, root).Get(key); ok {
				f.ID = old.ID(r)
			}
		}); err != nil {
			return err
		}
		return s.edit(tx, r, name, []feature.Feature{f}, nil)
	})
}

func (s *Source) edit(tx *store.Tx, r *Receipt, name string, put []feature.Feature, remove []string) error {
	root, err := tx.Layer(name)
	if err != nil || len(put)+len(remove) == 0 {
		return err
	}
	edited, err := s.policy(name).Edit(tx.Space(), tx.Sink(name), root, s.stamp(tx, r), put, remove)
	if err != nil {
		return err
	}
	r.Created = len(put) > 0 && edited.Removed == 0
	r.Notices = edited.Notices
	return tx.Update(name, edited.Link)
}
