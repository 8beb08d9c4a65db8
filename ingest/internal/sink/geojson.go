package sink

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// placeGeoJSON places the features that came as text.
func (s *Sink) placeGeoJSON() error {
	converts := !s.placer.system.IsWGS84()
	var parsed positions
	for i, f := range s.features {
		if !converts && plainlyInside(f.Geometry) {
			continue
		}
		found, err := s.placeText(f.Geometry, &parsed)
		if err != nil {
			return fmt.Errorf("feature %d: %w", i+1, err)
		}
		for notice := range s.placer.notices(found) {
			s.NoticeAt(i+1, notice)
		}
		if !bytes.Equal(s.scratch, f.Geometry) {
			s.features[i].Geometry = s.slabs.keep(s.scratch)
		}
	}
	return nil
}

// placeText puts a geometry, placed, in s.scratch. Of a shape that is not cut, only x and y are rewritten.
func (s *Sink) placeText(text []byte, parsed *positions) (found findings, err error) {
	p := &s.placer
	s.scratch = s.scratch[:0]
	for at, ok := nextGeometry(text); ok; at, ok = nextGeometry(text) {
		geometry := text[at.start:at.end]
		s.scratch = append(s.scratch, text[:at.start]...)
		text = text[at.end:]
		parsed.parse(geometry)
		err := p.place(&parsed.Geometry)
		if outside, ok := errors.AsType[outsideError](err); ok {
			position := parsed.spans[outside.index]
			err = fmt.Errorf("the position %s is not a longitude and a latitude: %s", geometry[position.start:position.end], s.diagnose())
		}
		switch {
		case err != nil:
			return 0, err
		case p.found&reshaped != 0:
			s.scratch = p.appendPlaced(s.scratch)
			if parsed.lossy {
				found |= ordinatesLost
			}
		case slices.Equal(p.placed.Points, parsed.Points):
			s.scratch = append(s.scratch, geometry...)
		default:
			s.scratch = parsed.appendMoved(s.scratch, geometry, p.placed.Points)
		}
		found |= p.found
	}
	s.scratch = append(s.scratch, text...)
	return found, nil
}

// diagnose names the likeliest reason why the layer does not fit the world, and the way out.
func (s *Sink) diagnose() string {
	box := feature.BoxOf()
	for _, f := range s.features {
		for i := nextPosition(f.Geometry, 0); i < len(f.Geometry); i = nextPosition(f.Geometry, i) {
			var at feature.Point
			at.X, i = number(f.Geometry, i)
			at.Y, i = number(f.Geometry, i+1)
			box = box.Union(feature.BoxOf(at))
		}
	}
	x := max(-box.W, box.E) - overshoot
	y := max(-box.S, box.N) - overshoot
	switch {
	case x <= 90 && y <= 180:
		return "latitude and longitude seem to be swapped; " + swapAdvice
	case x <= 180 && y <= 180:
		return "in this feature, latitude and longitude may be swapped; GeoJSON's order is longitude, latitude"
	}
	return "the coordinates seem to be projected; name their system with --crs EPSG:N"
}
