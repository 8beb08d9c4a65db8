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
	if !converts && s.plain == s.features.Len() {
		return nil
	}
	var parsed positions
	var outside error // it does not end the rewriting, since its diagnosis needs the spool whole
	err := s.features.Rewrite(func(i int, f *feature.Feature) (bool, error) {
		if outside != nil || !converts && (i < s.plain || plainlyInside(f.Geometry)) {
			return false, nil //nolint:nilerr // outside is reported below
		}
		found, err := s.placeText(f.Geometry, &parsed)
		if errors.Is(err, errOutside) {
			outside = fmt.Errorf("feature %d: %w", i+1, err)
			return false, nil
		}
		if err != nil {
			return false, fmt.Errorf("feature %d: %w", i+1, err)
		}
		for notice := range s.placer.notices(found) {
			s.NoticeAt(i+1, notice)
		}
		if bytes.Equal(s.scratch, f.Geometry) {
			return false, nil
		}
		f.Geometry = s.scratch
		if err := s.checkText(*f); err != nil {
			return false, fmt.Errorf("feature %d: %w", i+1, err)
		}
		return true, nil
	})
	if err != nil || outside == nil {
		return err
	}
	return s.diagnose(outside)
}

var errOutside = errors.New("is not a longitude and a latitude")

// placeText puts a geometry, placed, in s.scratch. Of a shape that is not cut, only x and y are rewritten.
func (s *Sink) placeText(text []byte, parsed *positions) (found findings, err error) {
	p := &s.placer
	if err := p.checkSize(bytes.Count(text, []byte("[")), placingBytes); err != nil {
		return 0, err
	}
	p.traced = 0
	s.scratch = s.scratch[:0]
	for at, ok := nextGeometry(text); ok; at, ok = nextGeometry(text) {
		geometry := text[at.start:at.end]
		s.scratch = append(s.scratch, text[:at.start]...)
		text = text[at.end:]
		parsed.parse(geometry)
		err := p.place(&parsed.Geometry)
		if outside, ok := errors.AsType[outsideError](err); ok {
			position := parsed.spans[outside.index]
			err = fmt.Errorf("the position %s %w", geometry[position.start:position.end], errOutside)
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

// diagnose adds to a fault the likeliest reason why the layer does not fit the world, and the way out.
func (s *Sink) diagnose(fault error) error {
	box := feature.BoxOf()
	err := s.each(func(f feature.Feature) {
		for i := nextPosition(f.Geometry, 0); i < len(f.Geometry); i = nextPosition(f.Geometry, i) {
			var at feature.Point
			at.X, i = number(f.Geometry, i)
			at.Y, i = number(f.Geometry, i+1)
			box = box.Union(feature.BoxOf(at))
		}
	})
	if err != nil {
		return err
	}
	return fmt.Errorf("%w: %s", fault, whyOutside(box))
}

func whyOutside(box feature.Box) string {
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
