package source

import (
	"context"

	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile/profilebuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/routing/routingbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// rebuildHierarchy is the background job that gives a road network and its profiles their route hierarchies again after an edit.
func (s *Source) rebuildHierarchy(ctx context.Context, space *hashdag.Space, root hashdag.Link) (finish, error) {
	var network, profiles hashdag.Link
	var networkIsDue bool
	err := space.ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
		l := layer.Open(r, root)
		if l.Network != 0 {
			network = r.Link(l.Network)
			networkIsDue = routingbuild.Due(r, l.Network)
		}
		if l.Profiles != 0 {
			profiles = r.Link(l.Profiles)
		}
	})
	var forNetwork *routingbuild.Pending
	if err == nil && networkIsDue {
		forNetwork, err = routingbuild.Prepare(ctx, space, network)
	}
	var forProfiles *profilebuild.Pending
	if err == nil && profiles.Ref != 0 {
		forProfiles, err = profilebuild.Prepare(ctx, space, profiles, network)
	}
	if err != nil || forNetwork == nil && forProfiles == nil {
		return nil, err
	}
	return func(r *hashdag.Reader, w *hashdag.Writer, l *layer.Layer) hashdag.Link {
		var network, profiles hashdag.Link
		if forNetwork != nil && l.Network != 0 {
			network, _ = forNetwork.Attach(r, w, l.Network)
		}
		if forProfiles != nil {
			profiles = forProfiles.Attach(r, w, l.Profiles, l.Network)
		}
		if network.Ref == 0 && profiles.Ref == 0 {
			return hashdag.Link{}
		}
		return layerbuild.WithRoads(r, w, l, network, profiles)
	}, nil
}
