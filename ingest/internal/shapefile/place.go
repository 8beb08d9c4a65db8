package shapefile

import (
	"fmt"
	"math"

	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/world"
)

// A placer converts positions to WGS 84, and checks that they make sense there.
type placer struct {
	system          *crs.System
	notes           *notes
	assumed, forced bool // the system is a guess, or the user's word
	reach           world.Reach
}

func newPlacer(files *fileSet, override *crs.System, notes *notes) (*placer, error) {
	p := &placer{system: override, notes: notes, forced: override != nil}
	if override == nil {
		text, err := files.text(".prj", crs.MaxWKT+1)
		if err != nil {
			return nil, err
		}
		if p.assumed = text == ""; p.assumed {
			notes.say("there is no .prj file, or it is empty: coordinates were taken as WGS 84 longitude and latitude; --crs overrides this")
			p.system, err = crs.Parse("EPSG:4326")
		} else if p.system, err = crs.Parse(text); err != nil { // a few portals write only a code
			p.system, err = crs.ParseWKT(text)
		}
		if err != nil {
			return nil, fmt.Errorf("%q: %w", files.names[".prj"], err)
		}
	}
	if p.system.Notice != "" {
		notes.say("%s", p.system.Notice)
	}
	return p, nil
}

func (p *placer) place(dst, source []point) ([]point, error) {
	dst = append(dst, source...)
	if p.system.IsWGS84() {
		for i, at := range dst {
			if math.Abs(at.X) <= 180 && math.Abs(at.Y) <= 90 {
				continue
			}
			if !(world.Excess(at) <= world.Overshoot) { // NaN too
				return nil, p.notDegrees(at)
			}
			p.notes.tally(world.Clamped)
			dst[i] = world.Clamp(at)
		}
		return dst, nil
	}
	for i, at := range source {
		var err error
		if dst[i].X, dst[i].Y, err = p.system.ToWGS84(at.X, at.Y); err != nil {
			return nil, err
		}
		p.reach.Add(at)
	}
	return dst, nil
}

func (p *placer) notDegrees(at point) error {
	var cause string
	switch x, y := math.Abs(at.X), math.Abs(at.Y); {
	case !(x+y < -noData):
		cause = "is not a pair of numbers: repair or remove the shape"
	case x <= 90 && y <= 180:
		cause = "has a latitude beyond 90: if the order is latitude, longitude, swap them; if they are not degrees, name the system with --crs"
	case 0 < at.X && at.X <= 360+world.Overshoot && y <= 90:
		cause = "has a longitude beyond 180: if longitudes run from 0 to 360, convert the file first: " +
			"ogr2ogr -wrapdateline OUTPUT INPUT; if they are not degrees, name the system with --crs"
	case p.assumed:
		cause = "is not in degrees, and no .prj file says what it is in: name the system with --crs, such as --crs EPSG:32633"
	default:
		cause = fmt.Sprintf("is not in degrees, as it should be in %s: name the right system with --crs", p.system.Name)
	}
	return fmt.Errorf("position (%.10g, %.10g) %s", at.X, at.Y, cause)
}

// checkEdges looks for edges over 180° long. Geometry is read in the plane, so they run through longitude 0.
func (p *placer) checkEdges(source, placed []point, closed bool) error {
	previous := 0
	if closed {
		previous = len(placed) - 1
	}
	for i, b := range placed {
		a, from := placed[previous], source[previous]
		previous = i
		if math.Abs(a.X-b.X) <= 180 {
			continue
		}
		if err := world.CheckEdge(p.system, from, source[i], a.X, b.X); err != nil {
			return err
		}
		if world.IsJump(a, b) {
			p.notes.tally(world.Jumps)
		}
	}
	return nil
}

func (p *placer) finish() error {
	notice, err := p.reach.Check(p.system, p.forced)
	if notice != "" {
		p.notes.say("%s", notice)
	}
	return err
}
