package routing

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/routing/routingbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func TestShortestAgainstRelaxation(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	type found struct {
		from, to    network.Snap
		roads       string
		millimeters int
		ok          bool
	}
	for range 60 {
		l := newLattice(rng, 2+rng.IntN(7))
		tw := newTown(t, l.roads)
		for range 10 {
			a, b := l.spots[rng.IntN(len(l.spots))], l.spots[rng.IntN(len(l.spots))]
			got := ask(t, tw, func(rs *Roads) (f found) {
				f.from, _ = rs.network.Snap(a.point())
				f.to, _ = rs.network.Snap(b.point())
				at, sum := f.from.Junction, 0
				from, _ := rs.SnapToJunction(a.point(), block*100)
				to, _ := rs.SnapToJunction(b.point(), block*100)
				route, ok := rs.Route(from, to, func(s network.Segment, reversed bool) {
					if reversed {
						s.From, s.To, s.Forward = s.To, s.From, s.Backward
					}
					if s.From != at || !s.Forward {
						t.Fatalf("%+v cannot be driven from junction %d", s, at)
					}
					id, _ := s.Road(rs.r)
					at, sum, f.roads = s.To, sum+s.Millimeters, fmt.Sprintf("%s %s to %d,", f.roads, id, s.To)
				})
				f.millimeters, f.ok = route.Millimeters, ok
				if f.ok && (at != f.to.Junction || sum != f.millimeters) {
					t.Fatalf("%+v ends at junction %d after %d mm", f, at, sum)
				}
				return f
			})
			if want, ok := l.meters(got.from.Point, got.to.Point); ok != got.ok || !near(got.millimeters, want) {
				t.Fatalf("got %+v, want %v m, %v", got, want, ok)
			}
		}
	}
}

func TestPrepareAndAttach(t *testing.T) {
	tw := newTown(t, newLattice(rand.New(rand.NewPCG(2, 2)), 12).roads)
	space := tw.memory.Space()
	pending, err := routingbuild.Prepare(t.Context(), space, tw.plain)
	if err != nil {
		t.Fatal(err)
	}
	attach := func(tw *town, root hashdag.Link) (link hashdag.Link, ok bool) {
		w := hashdag.NewWriter(&tw.memory)
		err := tw.memory.Space().Read(func(r *hashdag.Reader) { link, ok = pending.Attach(r, w, root.Ref) })
		err = errors.Join(err, w.Close())
		if err != nil {
			t.Fatal(err)
		}
		return link, ok
	}

	// Compaction moves the network between the two steps.
	w := hashdag.NewWriter(&tw.memory)
	moved, err := w.Copy(space, tw.plain.Ref, 0)
	err = errors.Join(err, w.Close())
	if err != nil {
		t.Fatal(err)
	}
	if link, ok := attach(tw, moved); !ok || link.Label != tw.ranked.Label {
		t.Errorf("attached: %v, but not as a publish would", ok)
	}
	other := newTown(t, []road{{"", []float64{0, 0, 9, 9}}})
	if _, ok := attach(other, other.plain); ok {
		t.Error("attached to another network")
	}

	due := func(tw *town, root hashdag.Link) (due bool) {
		if err := tw.memory.Space().Read(func(r *hashdag.Reader) { due = routingbuild.Due(r, root.Ref) }); err != nil {
			t.Fatal(err)
		}
		return due
	}
	if empty := newTown(t, nil); !due(tw, tw.plain) || due(tw, tw.ranked) || due(empty, empty.ranked) {
		t.Error("a hierarchy is due just where there are roads without one")
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := routingbuild.Prepare(ctx, space, tw.plain); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled, it gave %v", err)
	}
}
