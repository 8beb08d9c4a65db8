package sink

import (
	"fmt"
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/report"
)

// A placer converts geometries to WGS 84, and brings them within its longitudes of -180 to 180.
type placer struct {
	system  crs.Converter
	assumed bool        // nothing named the system
	extent  feature.Box // of the coordinates so far and the origin, before they were converted
	spare   int         // the positions that tracing may still add, beyond freePositions
	memory  report.Memory
	traced  int // the positions that tracing has added to the current feature

	placed Geometry // the last geometry
	found  findings // about it
	points []feature.Point
}

// About the memory that a position needs, at the peak of a reading, if its shape is converted and if it is cut.
const (
	placingBytes = 400
	cuttingBytes = 1500
)

// checkSize refuses a shape of so many positions that placing it would not fit in memory.
func (p *placer) checkSize(positions int, bytesEach int64) error {
	return p.memory.Require("placing the shape in WGS 84", int64(positions)*bytesEach, "split or simplify it")
}

// An outsideError is a position in WGS 84 that is no longitude and latitude.
type outsideError struct {
	index int // among the geometry's positions
	error
}

// place sets p.placed and p.found for one geometry, of any format, that is no collection.
// Unless p.found has reshaped, only the values of its points have changed.
func (p *placer) place(g *Geometry) error {
	p.points = append(p.points[:0], g.Points...)
	p.placed = *g
	p.placed.Points = p.points
	p.found = 0
	p.spare += addedPerPosition * len(g.Points)
	for _, at := range g.Points {
		if at.X < p.extent.W || at.X > p.extent.E || at.Y < p.extent.S || at.Y > p.extent.N {
			p.extent = p.extent.Union(feature.BoxOf(at))
		}
	}
	var err error
	if p.system.IsWGS84() {
		err = p.checkDegrees()
	} else {
		err = p.convert()
	}
	if err != nil {
		return err
	}
	if g.Type == Point || g.Type == MultiPoint {
		p.wrapPoints()
		return nil
	}
	if p.isPlain() {
		return nil
	}
	if err := p.checkSize(len(g.Points)+len(g.Parts), cuttingBytes); err != nil {
		return err
	}
	return p.wrapParts(g)
}

// checkDegrees lets longitudes run up to a full turn either way, and moves what is just past an edge onto it.
func (p *placer) checkDegrees() error {
	for i, at := range p.points {
		if math.Abs(at.X) <= 180 && math.Abs(at.Y) <= 90 {
			continue
		}
		if !(math.Abs(at.X) <= 360+overshoot && math.Abs(at.Y) <= 90+overshoot) { // negated, so that NaN is outside too
			return outsideError{i, p.notDegrees(at)}
		}
		p.points[i] = clamp(at)
		if p.points[i] != at {
			p.found |= clamped
		}
	}
	return nil
}

func (p *placer) convert() error {
	for i, at := range p.points {
		lon, lat, err := p.system.Convert(at.X, at.Y)
		if err != nil {
			return err
		}
		p.points[i] = feature.Point{X: lon, Y: lat}
	}
	return nil
}

func (p *placer) wrapPoints() {
	for i, at := range p.points {
		if math.Abs(at.X) > 180 {
			p.points[i].X = turnBack(at.X, turnOf(at.X))
			p.noteWrapped()
		}
	}
}

// noteWrapped leaves out projected systems, whose files have no longitudes that could change.
func (p *placer) noteWrapped() {
	if !p.system.IsProjected() {
		p.found |= wrapped
	}
}

// isPlain reports whether the lines or rings are within the world, away from its poles, and each less than half around it.
func (p *placer) isPlain() bool {
	for _, part := range p.placed.Parts {
		west, east := 180.0, -180.0
		for _, at := range p.points[part.Start:part.End] {
			if math.Abs(at.X) > 180 || math.Abs(at.Y) >= nearPole {
				return false
			}
			west = min(west, at.X)
			east = max(east, at.X)
		}
		if east-west >= overPole {
			return false
		}
	}
	return true
}

const swapAdvice = `put them in order with: ogr2ogr -s_srs EPSG:4326 -t_srs EPSG:4326 -ct "+proj=axisswap +order=2,1" out.geojson FILE`

func (p *placer) notDegrees(at feature.Point) error {
	const noData = 1e38 // from here on, writers mean that a number is missing
	x, y := math.Abs(at.X), math.Abs(at.Y)
	var cause string
	switch {
	case !(x+y < noData):
		cause = "is not a pair of numbers: repair or remove the shape"
	case x <= 90 && y <= 180:
		cause = "has a latitude beyond 90: if they are not degrees, name the system with --crs; if the order is latitude, longitude, swap them"
	case p.assumed:
		cause = "is not in degrees, and no .prj file or other definition says what it is in: name the system with --crs, such as --crs EPSG:32633"
	default:
		cause = fmt.Sprintf("is not in degrees, as it should be in %s: name the right system with --crs", p.system.Name)
	}
	return fmt.Errorf("position (%.10g, %.10g) %s", at.X, at.Y, cause)
}

// widestLayer is the most degrees of longitude that a layer is believed to span: the world, and what
// hangs over both of its sides. A wider one is more likely a site plan, in metres about its origin.
const widestLayer = 450

// checkExtent catches metres under the label of degrees, and degrees under that of a projected system, which
// would all land within 400 m of its origin. If the user named the system, that gets only a notice.
func (s *Sink) checkExtent() error {
	system, extent := &s.placer.system, s.placer.extent
	likeDegrees := extent.W >= -180 && extent.E <= 360 && max(-extent.S, extent.N) <= 90 && extent != feature.Box{}
	var doubt string
	switch {
	case system.IsProjected() && likeDegrees:
		doubt = "every position looks like degrees, but " + system.Name + " is a projected system"
	case !system.IsProjected() && extent.E-extent.W > widestLayer:
		doubt = fmt.Sprintf("x runs from %.10g to %.10g, far more than once around the world, so it may not be in degrees", extent.W, extent.E)
	default:
		return nil
	}
	if s.options.CRS != nil {
		s.options.Notices.Add(doubt)
		return nil
	}
	return fmt.Errorf("%s; settle it with --crs EPSG:4326, or with --crs and that system's code or .prj file", doubt)
}
