package source

import (
	"errors"
	"fmt"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/store"
)

func TestRoutesAreRightBeforeAndAfterCatchingUp(t *testing.T) {
	var streets []feature.Feature
	for n := range 2 * 20 * 20 {
		x, y, north := n/2%20, n/2/20, n%2
		streets = append(streets, feature.Feature{ID: fmt.Append(nil, n), Properties: []byte("null"),
			Geometry: fmt.Appendf(nil, `{"coordinates":[[%d,%d],[%d,%d]],"type":"LineString"}`, x, y, x+1-north, y+north)})
	}
	const route = "network/route?from=0,0&to=19,0"
	s, ctx := newSource(t), t.Context()
	must(s.Publish(ctx, "a", streets, Options{Network: true}))
	straight := ask(s, route)
	closed := must(s.Edit(ctx, "a", nil, []string{"20"}, Options{})).Digest.Version
	plain := ask(s, route)

	// Work that an edit overtakes is dropped.
	snap := must(s.Store.Current())
	defer snap.Release()
	for name, root := range snap.Layers() {
		end := must(s.rebuildHierarchy(ctx, snap.Space(), root))
		closed = must(s.Edit(ctx, name, nil, []string{"799"}, Options{IfVersion: closed})).Digest.Version
		if err := s.finish(ctx, name, end); !errors.Is(err, errOvertaken) {
			t.Fatalf("a stale hierarchy: %v", err)
		}
	}
	if err := errors.Join(s.CatchUp(ctx), s.CatchUp(ctx)); err != nil {
		t.Fatal(err)
	}
	quick := ask(s, route)
	if len(plain.Features) != len(straight.Features)+2 || string(quick.JSON()) != string(plain.JSON()) {
		t.Errorf("the detour is %s, and then %s", plain.Result, quick.Result)
	}
	if quick.Digest.Version != closed+1 || quick.ProofSize >= plain.ProofSize {
		t.Errorf("version %d has a proof of %d bytes, after %d", quick.Digest.Version, quick.ProofSize, plain.ProofSize)
	}

	// Catching up is nobody's update, and an edit is.
	must(s.Edit(ctx, "a", streets[20:21], nil, Options{IfVersion: closed}))
	if _, err := s.Edit(ctx, "a", streets[20:21], nil, Options{IfVersion: closed}); !errors.Is(err, store.ErrConflict) {
		t.Errorf("a lost update: %v", err)
	}
}
