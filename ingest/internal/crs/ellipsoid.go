package crs

import "math"

// An ellipsoid converts between kinds of latitude, in radians. Its series are in
// the third flattening n, to n⁴, which leaves errors far below a millimetre.
type ellipsoid struct {
	a, b, e, e2, n      float64
	conformal, authalic series // to geodetic latitude
}

var wgs84 = newEllipsoid(6378137, 298.257223563)

// newEllipsoid takes an inverse flattening of 0 to mean a sphere.
func newEllipsoid(a, inverseFlattening float64) ellipsoid {
	f := 0.0
	if inverseFlattening != 0 {
		f = 1 / inverseFlattening
	}
	n := f / (2 - f)
	n2, n3, n4 := n*n, n*n*n, n*n*n*n
	return ellipsoid{
		a: a, b: a * (1 - f), e: math.Sqrt(f * (2 - f)), e2: f * (2 - f), n: n,
		conformal: series{2*n - 2*n2/3 - 2*n3 + 116*n4/45, 7*n2/3 - 8*n3/5 - 227*n4/45, 56*n3/15 - 136*n4/35, 4279 * n4 / 630},
		authalic: series{4*n/3 + 4*n2/45 - 16*n3/35 - 2582*n4/14175, 46*n2/45 + 152*n3/945 - 11966*n4/14175,
			3044*n3/2835 + 3802*n4/14175, 6059 * n4 / 4725},
	}
}

// resembles reports whether both axes agree to a metre.
func (el *ellipsoid) resembles(other *ellipsoid) bool {
	return math.Abs(el.a-other.a) < 1 && math.Abs(el.b-other.b) < 1
}

// parallel is the radius of the parallel at lat, as a share of the equator's.
func (el *ellipsoid) parallel(lat float64) float64 {
	sin, cos := math.Sincos(lat)
	return cos / math.Sqrt(1-el.e2*sin*sin)
}

// isometric is the isometric latitude ψ. It is finite even at a pole, because the
// cosine of the float64 nearest π/2 is not 0, and products with parallel reach their limits there.
func (el *ellipsoid) isometric(lat float64) float64 {
	sin, cos := math.Sincos(lat)
	return math.Asinh(sin/cos) - el.e*math.Atanh(el.e*sin)
}

func (el *ellipsoid) fromIsometric(psi float64) float64 {
	t := math.Exp(-math.Abs(psi))
	return math.Copysign(el.conformal.at((1-t*t)/(1+t*t), 2*t/(1+t*t)), psi)
}

// area is the area between the equator and lat, in units of πa².
func (el *ellipsoid) area(lat float64) float64 {
	sin := math.Sin(lat)
	if el.e == 0 {
		return 2 * sin
	}
	return (1 - el.e2) * (sin/(1-el.e2*sin*sin) + math.Atanh(el.e*sin)/el.e)
}

// arc is the length of the meridian from the equator to lat.
func (el *ellipsoid) arc(lat float64) float64 {
	n, n2 := el.n, el.n*el.n
	rectifying := series{-3*n/2 + 9*n*n2/16, 15*n2/16 - 15*n2*n2/32, -35 * n * n2 / 48, 315 * n2 * n2 / 512}
	return el.meridianRadius() * (lat + rectifying.sum(math.Sincos(lat)))
}

func (el *ellipsoid) fromArc(length float64) float64 {
	n, n2 := el.n, el.n*el.n
	geodetic := series{3*n/2 - 27*n*n2/32, 21*n2/16 - 55*n2*n2/32, 151 * n * n2 / 96, 1097 * n2 * n2 / 512}
	rectifying := length / el.meridianRadius()
	return rectifying + geodetic.sum(math.Sincos(rectifying))
}

// meridianRadius is that of the circle which is as long as a meridian.
func (el *ellipsoid) meridianRadius() float64 {
	n2 := el.n * el.n
	return el.a / (1 + el.n) * (1 + n2/4 + n2*n2/64)
}

// A series maps a latitude θ to θ + Σ c[j]·sin(2(j+1)θ).
type series [4]float64

// at takes the sine and cosine of θ.
func (c *series) at(sin, cos float64) float64 { return math.Atan(sin/cos) + c.sum(sin, cos) }

// sum is what the series adds to θ, by Clenshaw's recurrence.
func (c *series) sum(sin, cos float64) float64 {
	w := 2 * (cos - sin) * (cos + sin)
	b3 := c[2] + w*c[3]
	b2 := c[1] + w*b3 - c[3]
	b1 := c[0] + w*b2 - b3
	return 2 * sin * cos * b1
}

// A gaussSphere is the conformal sphere that fits an ellipsoid best at one
// latitude. Its isometric latitude is ratio·ψ + offset.
type gaussSphere struct {
	radius, ratio, offset float64
	sin, cos              float64 // of that latitude's image
}

func (el *ellipsoid) gauss(lat float64) gaussSphere {
	sin, cos := math.Sincos(lat)
	ratio := math.Sqrt(1 + el.e2*cos*cos*cos*cos/(1-el.e2))
	return gaussSphere{
		radius: el.b / (1 - el.e2*sin*sin),
		ratio:  ratio,
		offset: math.Atanh(sin/ratio) - ratio*el.isometric(lat),
		sin:    sin / ratio,
		cos:    math.Sqrt(1 - sin*sin/(ratio*ratio)),
	}
}

// latitude is the geodetic latitude of the point whose latitude on the sphere has this sine.
func (g *gaussSphere) latitude(el *ellipsoid, sin float64) float64 {
	return el.fromIsometric((math.Atanh(clamp(sin, 1)) - g.offset) / g.ratio)
}
