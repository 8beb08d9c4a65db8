package gateway

import (
	"context"
	"errors"
	"fmt"

	"github.com/geoauth/gisd/geoauth"
)

const (
	// A gap is looked for in strips of longitude this wide, so one of twice the width is always found.
	stripDegrees = 30
	// halvings brings each side of a gap to within 0.03° of the features.
	halvings = 10
)

// extent returns a box that wraps the antimeridian if that is narrower than plain, the layer's signed one.
// If a question fails, or the data changes meanwhile, plain stands.
func (g *gateway) extent(ctx context.Context, layer string, root [32]byte, plain geoauth.Box) geoauth.Box {
	key := keyOf(root, layer)
	if box, ok := g.extents.get(key); ok {
		return box
	}
	var failed error
	box := wrap(plain, func(west, east float64) bool {
		if failed != nil {
			return false
		}
		var empty bool
		empty, failed = g.isEmpty(ctx, layer, root, west, east)
		return empty
	})
	if failed != nil {
		return plain
	}
	g.extents.put(key, box)
	return box
}

// isEmpty reports whether it is proved that no feature lies between two longitudes. It asks intersects, because
// a null geometry matches every bbox, and the envelope of an island on the antimeridian spans the world.
func (g *gateway) isEmpty(ctx context.Context, layer string, root [32]byte, west, east float64) (bool, error) {
	strip := fmt.Appendf(nil, `{"type":"Polygon","coordinates":[[[%[1]v,-90],[%[2]v,-90],[%[2]v,90],[%[1]v,90],[%[1]v,-90]]]}`, west, east)
	answer, err := askFor(ctx, g, geoauth.Intersects{Layer: layer, Body: strip, Limit: new(1), SkipGeometry: true})
	if err != nil {
		return false, err
	}
	if answer.Digest.Root != root {
		return false, errors.New("the data has changed")
	}
	return len(answer.Features) == 0 && answer.Next == "", nil
}

// wrap finds the widest run of empty strips inside plain, and widens it as far as it stays empty.
// What it leaves out of the box is covered by ranges that isEmpty has affirmed.
func wrap(plain geoauth.Box, isEmpty func(west, east float64) bool) geoauth.Box {
	west, east := plain[0], plain[2]
	if east-west <= 180 {
		return plain
	}
	var gapWest, gapEast float64
	start := west
	for at := west; at+stripDegrees < east; at += stripDegrees {
		end := at + stripDegrees
		if !isEmpty(at, end) {
			start = end
		} else if end-start > gapEast-gapWest {
			gapWest, gapEast = start, end
		}
	}
	if gapWest == gapEast {
		return plain
	}
	// The strip on each side of the run holds a feature.
	for i, step := 0, stripDegrees/2.0; i < halvings; i, step = i+1, step/2 {
		if gapWest-step > west && isEmpty(gapWest-step, gapWest) {
			gapWest -= step
		}
		if gapEast+step < east && isEmpty(gapEast, gapEast+step) {
			gapEast += step
		}
	}
	if gapEast-gapWest <= 360-(east-west) {
		return plain
	}
	return geoauth.Box{gapEast, plain[1], gapWest, plain[3]}
}
