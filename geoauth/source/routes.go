package source

import (
	"context"

	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/routing/routingbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// rebuildHierarchy is the background job that gives a road network its route hierarchy again after an edit.
func (s *Source) rebuildHierarchy(ctx context.Context, space *hashdag.Space, root hashdag.Link) (finish, error) {
	var network hashdag.Link
	err := space.ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
		if l := layer.Open(r, root); l.Network != 0 && routingbuild.Due(r, l.Network) {
			network = r.Link(l.Network)
		}
	})
	if err != nil || network.Ref == 0 {
		return nil, err
	}
	pending, err := routingbuild.Prepare(ctx, space, network)
	if err != nil {
		return nil, err
	}
	return func(r *hashdag.Reader, w *hashdag.Writer, l *layer.Layer) (link hashdag.Link) {
		if l.Network != 0 {
			if network, ok := pending.Attach(r, w, l.Network); ok {
				link = layerbuild.WithNetwork(r, w, l, network)
			}
		}
		return link
	}, nil
}
