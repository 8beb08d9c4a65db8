package source

import (
	"cmp"
	"context"

	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/routing"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// rebuildHierarchy is the chore that gives a road network its route hierarchy again after an edit.
func (s *Source) rebuildHierarchy(ctx context.Context, space *hashdag.Space, root hashdag.Link) (finish, error) {
	var network hashdag.Link
	err := space.ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
		if l := layer.Open(r, root); l.Network != 0 && routing.Due(r, l.Network) {
			network = r.Link(l.Network)
		}
	})
	if err != nil || network.Ref == 0 {
		return nil, err
	}
	pending, err := routing.Prepare(ctx, space, network)
	if err != nil {
		return nil, err
	}
	return func(tx *store.Tx, name string, root hashdag.Link) (link hashdag.Link, err error) {
		w := hashdag.NewWriter(tx.Sink(name))
		err = tx.Space().ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
			l, ok := layer.Open(r, root), false
			if l.Network != 0 {
				link, ok = pending.Attach(r, w, l.Network)
			}
			if !ok {
				r.Fail(errOvertaken)
			}
			link = l.WithNetwork(w, link)
		})
		return link, cmp.Or(err, w.Close())
	}, nil
}
