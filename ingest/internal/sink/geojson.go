package sink

import (
	"errors"
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
)

// placeGeoJSON places the features that came as text. Only x and y are rewritten, and only if they moved.
func (s *Sink) placeGeoJSON() error {
	converts := !s.placer.system.IsWGS84()
	var parsed positions
	for i, f := range s.features {
		if !converts && plainlyInside(f.Geometry) {
			continue
		}
		parsed.parse(f.Geometry)
		found, err := s.placer.place(parsed.points, parsed.parts, false) // rings in the text are closed already
		if outside, ok := errors.AsType[outsideError](err); ok {
			at := parsed.spans[outside.index]
			err = fmt.Errorf("the position %s is not a longitude and a latitude: %s", f.Geometry[at.start:at.end], s.diagnose())
		}
		if err != nil {
			return fmt.Errorf("feature %d: %w", i+1, err)
		}
		if found.jumps {
			s.NoticeAt(i+1, jumpsNotice)
		}
		if found.clamped {
			s.NoticeAt(i+1, clampedNotice)
		}
		if converts || found.clamped {
			s.scratch = parsed.appendMoved(s.scratch[:0], f.Geometry, s.placer.placed)
			s.features[i].Geometry = s.slabs.keep(s.scratch)
		}
	}
	return nil
}

// diagnose names the likeliest reason why the layer does not fit the world, and the way out.
func (s *Sink) diagnose() string {
	box := feature.BoxOf()
	var parsed positions
	for _, f := range s.features {
		parsed.parse(f.Geometry)
		box = box.Union(feature.BoxOf(parsed.points...))
	}
	x := max(-box.W, box.E) - overshoot
	y := max(-box.S, box.N) - overshoot
	switch {
	case x <= 360 && y <= 90:
		return "longitudes seem to run from 0 to 360, or on past the antimeridian; bring them into range with: ogr2ogr -wrapdateline out.geojson FILE"
	case x <= 90 && y <= 180:
		return `latitude and longitude seem to be swapped; put them in order with: ogr2ogr -t_srs EPSG:4326 -ct "+proj=axisswap +order=2,1" out.geojson FILE`
	case x <= 180 && y <= 180:
		return "in this feature, latitude and longitude may be swapped; GeoJSON's order is longitude, latitude"
	}
	return "the coordinates seem to be projected; name their system with --crs EPSG:N"
}
