package sink

import (
	"errors"
	"fmt"
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/crs"
)

// A placer converts positions to WGS 84, and checks that they make sense there.
type placer struct {
	system  *crs.System
	assumed bool            // nothing named the system
	reach   feature.Point   // the largest magnitudes of the coordinates, before they were converted
	placed  []feature.Point // the positions of the last geometry
}

// findings are what a user should hear about a geometry that was placed.
type findings struct {
	clamped bool // a position just outside the world was moved onto its edge
	jumps   bool // an edge may be meant to cross the antimeridian
}

// An outsideError is a position in WGS 84 that is no longitude and latitude.
type outsideError struct {
	index int // among the geometry's positions
	error
}

// place fills p.placed from the positions of one geometry, of any format. Edges join the positions
// within each part, and if the parts are rings, also the last of each to its first.
func (p *placer) place(source []feature.Point, parts []Part, rings bool) (found findings, err error) {
	p.placed = append(p.placed[:0], source...)
	if p.system.IsWGS84() {
		found.clamped, err = p.clampToWorld()
	} else {
		err = p.convert()
	}
	if err != nil {
		return found, err
	}
	for _, part := range parts {
		jumps, err := p.checkEdges(source[part.Start:part.End], p.placed[part.Start:part.End], rings)
		if err != nil {
			return found, err
		}
		found.jumps = found.jumps || jumps
	}
	return found, nil
}

func (p *placer) clampToWorld() (clamped bool, err error) {
	for i, at := range p.placed {
		if math.Abs(at.X) <= 180 && math.Abs(at.Y) <= 90 {
			continue
		}
		if !(excess(at) <= overshoot) { // negated, so that NaN is outside too
			return false, outsideError{i, p.notDegrees(at)}
		}
		p.placed[i] = clamp(at)
		clamped = true
	}
	return clamped, nil
}

func (p *placer) convert() error {
	for i, at := range p.placed {
		lon, lat, err := p.system.ToWGS84(at.X, at.Y)
		if err != nil {
			return err
		}
		p.placed[i] = feature.Point{X: lon, Y: lat}
		p.reach.X = max(p.reach.X, math.Abs(at.X))
		p.reach.Y = max(p.reach.Y, math.Abs(at.Y))
	}
	return nil
}

func (p *placer) notDegrees(at feature.Point) error {
	const noData = 1e38 // from here on, writers mean that a number is missing
	x, y := math.Abs(at.X), math.Abs(at.Y)
	var cause string
	switch {
	case !(x+y < noData):
		cause = "is not a pair of numbers: repair or remove the shape"
	case x <= 90 && y <= 180:
		cause = "has a latitude beyond 90: if the order is latitude, longitude, swap them; if they are not degrees, name the system with --crs"
	case 0 < at.X && at.X <= 360+overshoot && y <= 90:
		cause = "has a longitude beyond 180: if longitudes run from 0 to 360, convert the file first: " +
			"ogr2ogr -wrapdateline OUTPUT INPUT; if they are not degrees, name the system with --crs"
	case p.assumed:
		cause = "is not in degrees, and no .prj file says what it is in: name the system with --crs, such as --crs EPSG:32633"
	default:
		cause = fmt.Sprintf("is not in degrees, as it should be in %s: name the right system with --crs", p.system.Name)
	}
	return fmt.Errorf("position (%.10g, %.10g) %s", at.X, at.Y, cause)
}

var errAntimeridian = errors.New("the geometry crosses the antimeridian or surrounds a pole, and has to be cut there: " +
	"ogr2ogr -t_srs EPSG:4326 -wrapdateline out.geojson FILE")

// checkEdges looks for edges over 180° long. Geometry is read in the plane, so they run through longitude 0.
func (p *placer) checkEdges(source, placed []feature.Point, ring bool) (jumps bool, err error) {
	for to := range placed {
		from := to - 1
		if to == 0 {
			if !ring {
				continue
			}
			from = len(placed) - 1
		}
		a, b := placed[from], placed[to]
		if math.Abs(a.X-b.X) <= 180 {
			continue
		}
		if !p.system.IsWGS84() && !p.runsBetween(source[from], source[to], a.X, b.X) {
			return false, errAntimeridian
		}
		jumps = jumps || isJump(a, b)
	}
	return jumps, nil
}

// runsBetween reports whether the middle of the edge from a to b, in the file's system, lies between the
// longitudes of its ends. If not, the edge would run the wrong way round once it is straight in degrees.
func (p *placer) runsBetween(a, b feature.Point, lonA, lonB float64) bool {
	middle, _, err := p.system.ToWGS84((a.X+b.X)/2, (a.Y+b.Y)/2)
	return err == nil && min(lonA, lonB) < middle && middle < max(lonA, lonB)
}

// checkReach catches degrees under a projected system's label, which would all land within 200 m of its origin.
// If the user named the system, that gets only a notice.
func (s *Sink) checkReach() error {
	system, reach := s.placer.system, s.placer.reach
	if !system.IsProjected() || excess(reach) > 0 || reach == (feature.Point{}) {
		return nil
	}
	doubt := "every position looks like degrees, but " + system.Name + " is a projected system"
	if s.options.CRS != nil {
		s.options.Notices.Add(doubt)
		return nil
	}
	return fmt.Errorf("%s; settle it with --crs EPSG:4326, or with --crs and that system's code or .prj file", doubt)
}
