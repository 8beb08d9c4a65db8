package exact

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
)

const (
	radiansPerDegree = math.Pi / 180

	// slack is taken off each lower bound on a chord. Rounding moves a chord by under 1e-14.
	slack = 1e-13

	// The chord to an edge may be too long by twice this much: 0.06 mm, and a share that is
	// small enough for the antipode, where an arc changes as the square root of its chord.
	edgeTolerance     = 1e-11
	relativeTolerance = 1e-7
)

// An Origin is a place from which distances are measured, as squared chords: see [Meters].
type Origin struct {
	at     point
	unit   [3]float64
	cosLat float64
}

// From returns the origin at a point.
func From(p point) *Origin { return &Origin{p, Unit(p), cosine(p.Y)} }

// Unit returns the origin's unit vector.
func (o *Origin) Unit() [3]float64 { return o.unit }

func cosine(degrees float64) float64 {
	_, cos := sincos(degrees)
	return cos
}

// halfChord returns half the chord over an arc.
func halfChord(degrees float64) float64 {
	if degrees == 0 {
		return 0
	}
	sin, _ := sincos(degrees / 2)
	return sin
}

func lowered(chord float64) float64 {
	chord = max(chord-slack, 0)
	return float64(chord * chord)
}

// Box returns a bound that [Origin.Edge] never goes below for an edge within the box. It is the
// haversine formula, with each factor at its least.
func (o *Origin) Box(b feature.Box) float64 {
	x, y := o.at.X, o.at.Y
	north := halfChord(max(b.S-y, y-b.N, 0))
	gap := 0.0 // in longitude, the shorter way round
	if x < b.W {
		gap = min(b.W-x, x+360-b.E)
	} else if x > b.E {
		gap = min(x-b.E, b.W+360-x)
	}
	sum := float64(north * north)
	if gap > 0 {
		east := halfChord(gap)
		sum += float64(o.cosLat * cosine(min(max(-b.S, b.N), 90)) * east * east)
	}
	return lowered(2 * math.Sqrt(sum))
}

// Around returns a box that reaches some degrees north and south of the origin, and about as far east
// and west. It may wrap the antimeridian. beyond is a bound, like that of [Origin.Box], for all outside it.
func (o *Origin) Around(degrees float64) (box feature.Box, beyond float64) {
	x, y := o.at.X, o.at.Y
	box = feature.Box{W: -180, S: y - degrees, E: 180, N: y + degrees}
	narrowest := cosine(min(math.Abs(y)+degrees, 90))
	if degrees >= 90*narrowest {
		return box, lowered(2 * halfChord(degrees))
	}
	width := degrees / narrowest
	box.W, box.E = x-width, x+width
	if box.W <= -180 {
		box.W += 360
	}
	if box.E >= 180 {
		box.E -= 360
	}
	return box, lowered(float64(2 * narrowest * halfChord(width)))
}

// A Vertex is a point with its unit vector.
type Vertex struct {
	Point point
	unit  [3]float64
}

// VertexAt returns the vertex at a point.
func VertexAt(p point) Vertex { return Vertex{p, Unit(p)} }

// Edge returns the lesser of best and the squared chord to the edge ab, which is straight in longitude
// and latitude. The chord is always that to some point of the edge.
func (o *Origin) Edge(a, b Vertex, best float64) float64 {
	best = min(best, Chord2(o.unit, a.unit), Chord2(o.unit, b.unit))
	if a.Point == b.Point {
		return best
	}
	return o.refine(a, b, Foot{Chord2: best}).Chord2
}

// A Foot is a point of an edge, and the squared chord to it.
type Foot struct {
	Point  point
	Chord2 float64
}

// Foot returns the point of the edge ab that [Origin.Edge] measures to. An end wins a tie, and a before b.
func (o *Origin) Foot(a, b Vertex) Foot {
	best := o.nearer(Foot{a.Point, Chord2(o.unit, a.unit)}, b)
	if a.Point == b.Point {
		return best
	}
	return o.refine(a, b, best)
}

func (o *Origin) nearer(best Foot, v Vertex) Foot {
	if chord2 := Chord2(o.unit, v.unit); chord2 < best.Chord2 {
		return Foot{v.Point, chord2}
	}
	return best
}

// refine halves the edge until it is nearly the straight line in space between its ends, and drops
// the halves that cannot be nearer than best.
func (o *Origin) refine(a, b Vertex, best Foot) Foot {
	// A curve strays from that line by at most an eighth of its greatest second derivative.
	dx, dy := b.Point.X-a.Point.X, b.Point.Y-a.Point.Y
	east, north := float64(math.Abs(dx)*radiansPerDegree), float64(math.Abs(dy)*radiansPerDegree)
	widest := math.Sqrt(float64(a.unit[0]*a.unit[0])+float64(a.unit[1]*a.unit[1])) + north // bounds the radius of its parallels
	sag := float64((float64(east*east*widest) + float64((2*east+north)*north)) / 8)
	t, chord2 := o.project(a.unit, b.unit)
	chord := math.Sqrt(best.Chord2)
	tolerance := edgeTolerance + float64(relativeTolerance*chord)
	if math.Sqrt(chord2)-sag >= chord-tolerance {
		return best
	}
	straight := sag <= tolerance
	if !straight {
		t = 0.5
	}
	m := VertexAt(point{X: a.Point.X + float64(t*dx), Y: a.Point.Y + float64(t*dy)})
	best = o.nearer(best, m)
	if straight {
		return best
	}
	if Chord2(o.unit, b.unit) < Chord2(o.unit, a.unit) {
		return o.refine(a, m, o.refine(m, b, best))
	}
	return o.refine(m, b, o.refine(a, m, best))
}

// project returns how far along the straight segment uv its nearest point is, and the squared distance to it.
func (o *Origin) project(u, v [3]float64) (t, chord2 float64) {
	dot := 0.0
	for i := range 3 {
		dot += float64((o.unit[i] - u[i]) * (v[i] - u[i]))
	}
	if length2 := Chord2(u, v); length2 > 0 {
		t = min(max(dot/length2, 0), 1)
	}
	var nearest [3]float64
	for i := range 3 {
		nearest[i] = u[i] + float64(t*(v[i]-u[i]))
	}
	return t, Chord2(o.unit, nearest)
}

// Bearing returns the angle from the x axis to (x, y), in degrees from -180 to 180, to within 1e-12.
// The vector must not be zero.
func Bearing(x, y float64) float64 {
	t := math.Abs(y) / (math.Abs(x) + math.Sqrt(float64(x*x)+float64(y*y))) // the tangent of half the acute angle
	angle := 8 * quarterArctan(t) / radiansPerDegree
	if x < 0 {
		angle = 180 - angle
	}
	if y < 0 {
		return -angle
	}
	return angle
}
