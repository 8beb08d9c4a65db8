package sink

import (
	"iter"
	"math"
	"regexp"

	"github.com/geoauth/gisd/geoauth/feature"
)

// overshoot is how far past the edge of the world, in degrees, a position is still put down to rounding.
// It covers a float32 longitude that is a few steps past 180.
const overshoot = 1e-4

// findings are what a user should hear about a geometry that was placed. Bit i is described by findingNotices[i].
type findings uint16

const (
	clamped findings = 1 << iota
	jumps
	wrapped
	shortened
	drawnLong
	reshaped
	ringClosed
	ordinatesLost
)

var findingNotices = [...]string{
	"a position just past the edge of the world was moved onto it",
	"an edge spans more than 180 degrees of longitude, and runs straight across the map; if it should cross the antimeridian, cut it there with: ",
	"longitudes past 180 east or west were wrapped into -180 to 180; if they are not degrees, name their system with --crs",
	"an edge between longitudes such as 359 and 1 was taken the short way round",
	"an edge spans more than 270 degrees of longitude, and was taken the long way round, as it is drawn",
	"a shape that crosses the antimeridian or reaches a pole was cut there",
	"rings that did not end at their start were closed",
	"a shape that was cut lost its measures, or heights that only some of its positions had",
}

func (p *placer) notices(f findings) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := 0; f>>i != 0; i++ {
			if f>>i&1 == 0 {
				continue
			}
			notice := findingNotices[i]
			if findings(1)<<i == jumps {
				notice += p.cutCommand()
			}
			if !yield(notice) {
				return
			}
		}
	}
}

// cutCommand has GDAL take every long edge the short way. It cuts only what has a system, which the file may not state.
func (p *placer) cutCommand() string {
	source := ""
	if p.system.IsWGS84() {
		source = "-s_srs EPSG:4326 "
	} else if systemCode.MatchString(p.system.Name) {
		source = "-s_srs " + p.system.Name + " "
	}
	return "ogr2ogr " + source + "-t_srs EPSG:4326 -wrapdateline -datelineoffset 90 out.geojson FILE"
}

var systemCode = regexp.MustCompile(`^(EPSG|ESRI):\d+$`)

// clamp moves a position that is just past a pole or the antimeridian onto it.
func clamp(p feature.Point) feature.Point {
	if math.Abs(p.X) <= 180+overshoot {
		p.X = max(-180, min(180, p.X))
	}
	p.Y = max(-90, min(90, p.Y))
	return p
}

// isJump reports whether an edge may be meant to go the other way round the world. One that runs along
// a pole or from side to side of the map is meant as it is.
func isJump(a, b feature.Point) bool {
	span := math.Abs(a.X - b.X)
	return span > 180 && span < 360-overshoot && min(math.Abs(a.Y), math.Abs(b.Y)) < 90-overshoot
}

// turnOf numbers the copies of the world that lie side by side when longitudes are not wrapped: turn n
// runs from 360n-180 to 360n+180. A longitude between two belongs to the one nearer to turn 0.
func turnOf(lon float64) int {
	return int(math.Copysign(math.Ceil((math.Abs(lon)-180)/360), lon))
}

// eastEdge is the longitude of the antimeridian at which a turn ends.
func eastEdge(turn int) float64 { return float64(360*turn + 180) }

// turnBack brings a longitude from its turn into turn 0. It rounds, so that 359.9 gives -0.1 and not -0.10000000000002274.
func turnBack(lon float64, turn int) float64 {
	if turn == 0 {
		return lon
	}
	return math.Round((lon-float64(360*turn))*1e12) / 1e12
}
