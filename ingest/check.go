package ingest

import (
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/world"
)

// checkPositions makes sure that every position is a longitude and a latitude.
func (j *job) checkPositions() error {
	var scratch []byte
	for i, f := range j.Features {
		if plainlyInside(f.Geometry) {
			continue
		}
		var last feature.Point
		overshoots, jumps := false, false
		for p := range positions(f.Geometry) {
			excess := world.Excess(p.Point)
			if excess > world.Overshoot {
				return fmt.Errorf("feature %d: the position %s is not a longitude and a latitude: %s", i+1, f.Geometry[p.start:p.end], j.diagnose())
			}
			overshoots = overshoots || excess > 0
			jumps = jumps || p.endsEdge && world.IsJump(last, p.Point)
			last = p.Point
		}
		if jumps {
			j.notices.AddAt(i+1, world.Jumps)
		}
		if overshoots {
			j.notices.AddAt(i+1, world.Clamped)
			clamp := func(p position) (feature.Point, error) { return world.Clamp(p.Point), nil }
			if err := j.moveFeature(i, &scratch, clamp); err != nil {
				return err
			}
		}
	}
	return nil
}

// diagnose names the likeliest reason why the layer does not fit the world, and the way out.
func (j *job) diagnose() string {
	b := feature.BoxOf()
	for _, f := range j.Features {
		for p := range positions(f.Geometry) {
			b = b.Union(feature.BoxOf(p.Point))
		}
	}
	const (
		swapped = `latitude and longitude seem to be swapped; put them in order with: ogr2ogr -t_srs EPSG:4326 -ct "+proj=axisswap +order=2,1" out.geojson FILE`
		wrapped = "longitudes seem to run from 0 to 360, or on past the antimeridian; bring them into range with: ogr2ogr -wrapdateline out.geojson FILE"
		metres  = "the coordinates seem to be projected; name their system with --crs EPSG:N"
	)
	switch x, y := max(-b.W, b.E)-world.Overshoot, max(-b.S, b.N)-world.Overshoot; {
	case x <= 360 && y <= 90:
		return wrapped
	case x <= 90 && y <= 180:
		return swapped
	case x <= 180 && y <= 180:
		return "in this feature, latitude and longitude may be swapped; GeoJSON's order is longitude, latitude"
	}
	return metres
}
