package query

import (
	"fmt"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile"
	"github.com/geoauth/gisd/geoauth/internal/roads/routing"
)

// openRoads returns the layer's network, and its roads for a profile or for none.
// If the layer lacks either, it writes that answer and reports false.
func (w *walk) openRoads(name profileName) (*network.Network, *routing.Roads, bool) {
	if w.layer.Network == 0 {
		w.missing("network", "layer "+w.layerName()+" was not published as a network")
		return nil, nil, false
	}
	n := network.Open(w.r, w.layer.Network)
	roads := routing.On(w.r, n)
	if name == "" {
		return n, roads, true
	}
	names, nodes := profile.List(w.r, w.layer.Profiles)
	if i := slices.Index(names, string(name)); i >= 0 {
		return n, roads.For(profile.Open(w.r, nodes[i])), true
	}
	advice := "publish it again with --profile"
	if len(names) > 0 {
		advice = "it has " + strings.Join(names, ", ")
	}
	w.missing("profile", fmt.Sprintf("layer %s has no profile named %s: %s", w.layerName(), name, advice))
	return nil, nil, false
}

// A trip is the spots that the ends snap to.
type trip struct {
	*network.Network
	roads    *routing.Roads
	from, to routing.Spot
	found    bool // false if the network has no road, or none that is open
}

// onTrip writes a FeatureCollection about two spots, which it puts in the result, unless something is missing.
func (w *walk) onTrip(e ends, name profileName, fill func(trip)) {
	n, roads, ok := w.openRoads(name)
	if !ok {
		return
	}
	snap, target := roads.SnapToJunction, "junction"
	if e.snap == snapToRoad || name != "" {
		snap, target = roads.SnapToRoad, "road"
	}
	if name != "" {
		target += " open to " + string(name)
	}
	from, foundFrom := snap(e.from.Point, e.limit.meters())
	to, foundTo := snap(e.to.Point, e.limit.meters())
	var far []string
	if !foundFrom {
		far = append(far, "from")
	}
	if !foundTo {
		far = append(far, "to")
	}
	if far != nil && e.limit.given {
		w.missing("road", fmt.Sprintf("no %s is within %s m of %s", target, &e.limit, strings.Join(far, " or ")))
		return
	}
	w.collection(func() {
		if far == nil {
			w.writeEnd("from", "from_meters", from)
			w.writeEnd("to", "to_meters", to)
		} else {
			w.result.Name("from").Null()
			w.result.Name("to").Null()
		}
		fill(trip{n, roads, from, to, far == nil})
	})
}

// A pair is the junctions of a question about the shape of a network.
type pair struct {
	*network.Network
	from, to int
	found    bool // false if the network is empty
}

// onPair is onTrip for a question about two junctions.
func (w *walk) onPair(e ends, fill func(pair)) {
	w.onTrip(e, "", func(t trip) {
		junction := func(name string, spot routing.Spot) int {
			number, at := spot.Junction()
			if e.snap == snapToRoad {
				w.result.Name(name).Point(at)
			}
			return number
		}
		p := pair{Network: t.Network, found: t.found}
		if t.found {
			p.from = junction("from_junction", t.from)
			p.to = junction("to_junction", t.to)
		}
		fill(p)
	})
}

func (w *walk) writeEnd(name, distanceName string, end routing.Spot) {
	w.result.Name(name).Point(end.Point)
	w.writeLength(distanceName, end.Millimeters)
}

// writeTime puts a time in the result, in seconds.
func (w *walk) writeTime(name string, milliseconds int) {
	w.result.Name(name).Number(float64(milliseconds) / 1000)
}

// writeLength puts a length in the result, in metres.
func (w *walk) writeLength(name string, millimeters int) {
	w.result.Name(name).Number(float64(millimeters) / 1000)
}

// addSegment puts a segment in the collection, drawn from its To if reversed.
func (w *walk) addSegment(s network.Segment, reversed bool) {
	w.addMembers(func(dst []byte) []byte { return s.Take(w.r, dst, reversed, bool(w.q.skipGeometry)) })
}
