package source

import (
	"context"
	"time"

	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	restPerFeature = 10 * time.Microsecond  // of a run that is surveyed
	restPerRemoval = 200 * time.Microsecond // in such a run
)

// A surveyKey is a run with its removals.
type surveyKey struct{ run, ordinals hashdag.Label }

// survey is the background job that looks for runs to purge: those whose removed features a query can be made
// to pay for. A merge then rebuilds them. Nothing that it reads is signed, so it does not rehash.
func (s *Source) survey(ctx context.Context, snap *store.Snapshot, name string, root hashdag.Link) error {
	before := s.layers.of(name)
	if before.isResting() {
		return nil
	}
	return snap.Space().Read(func(r *hashdag.Reader) {
		l := layer.Open(r, root.Ref)
		wastes := map[surveyKey]int{}
		var cost time.Duration
		wasteful := layerbuild.Wasteful(l, func(u *layer.Run) int {
			if !layerbuild.NeedsSurvey(l, u) {
				return u.Removed
			}
			key := surveyKey{r.Link(u.Ref).Label, r.Link(u.Ordinals).Label}
			waste, known := before.wastes[key]
			if !known {
				waste = s.surveyRun(ctx, r, l, u)
				cost += time.Duration(u.Size)*restPerFeature + time.Duration(u.Removed)*restPerRemoval
			}
			wastes[key] = waste
			return waste
		})
		var purge []hashdag.Label
		for _, u := range wasteful {
			purge = append(purge, r.Link(u.Ref).Label)
		}
		s.layers.update(name, func(state *layerState) {
			state.rest(cost)
			state.wastes = wastes
			state.purge = purge
		})
	})
}

func (s *Source) surveyRun(ctx context.Context, r *hashdag.Reader, l *layer.Layer, u *layer.Run) int {
	done, err := s.takeTurn(ctx)
	if err != nil {
		r.Fail(err)
	}
	defer done()
	defer s.budget().TrimPages()
	return layerbuild.Policy{Memory: s.Memory}.Waste(r, l, u)
}
