package crs

import "math"

// This file holds the projections of the whole world whose parallels are straight lines.

// alongParallel returns the longitude of x on a parallel that is drawn 2·half long. Beyond the outline of
// the map there is none, but rounding may have put a position up to tolerance outside it.
func alongParallel(x, half, tolerance float64) float64 {
	switch {
	case math.Abs(x) > half+tolerance:
		return math.NaN()
	case half == 0:
		return 0
	}
	return math.Pi * clamp(x/half, 1)
}

// outlineSlack is how far, in metres, rounding may put a position outside the outline of a world map.
const outlineSlack = 10

// bounded returns v/limit within [-1, 1], or NaN if v is past the limit by more than rounding.
func bounded(v, limit float64) float64 {
	if math.Abs(v) > limit+outlineSlack {
		return math.NaN()
	}
	return clamp(v/limit, 1)
}

// fromAuthalic returns the latitude below which lies this share, from -1 to 1, of a hemisphere's area.
func (el *ellipsoid) fromAuthalic(sin float64) float64 {
	sin = clamp(sin, 1)
	return el.authalic.at(sin, math.Sqrt(1-sin*sin))
}

func cylindricalEqualArea(el *ellipsoid, p parameters) inverse {
	trueScale, _ := p.parallels()
	scale := el.parallel(trueScale)
	top := el.a * el.area(math.Pi/2) / (2 * scale)
	return func(x, y float64) (lon, lat float64) {
		return x / (el.a * scale), el.fromAuthalic(bounded(y, top))
	}
}

// equidistantCylindrical applies the sphere's formulas to the ellipsoid's latitudes, as Esri and PROJ 9.1 do.
func equidistantCylindrical(el *ellipsoid, p parameters) inverse {
	radius := el.a * math.Cos(p["lat1"]*degree)
	origin := el.a * p["lat"] * degree
	return func(x, y float64) (lon, lat float64) {
		return x / radius, math.Pi / 2 * bounded(y+origin, el.a*math.Pi/2)
	}
}

// equidistantEllipsoidal keeps the true length of the ellipsoid's meridians.
func equidistantEllipsoidal(el *ellipsoid, p parameters) inverse {
	radius := el.a * el.parallel(p["lat1"]*degree)
	origin := el.arc(p["lat"] * degree)
	quadrant := el.arc(math.Pi / 2)
	return func(x, y float64) (lon, lat float64) {
		return x / radius, el.fromArc(quadrant * bounded(y+origin, quadrant))
	}
}

// mollweide is defined on a sphere, for which the ellipsoid lends its equator.
func mollweide(el *ellipsoid, _ parameters) inverse {
	top := math.Sqrt2 * el.a
	return func(x, y float64) (lon, lat float64) {
		sin := bounded(y, top)
		cos := math.Sqrt(1 - sin*sin)
		// The outline is nearly level at the poles, so the distance from it is not measured along x.
		if math.Hypot(x/2, y) > top+outlineSlack {
			return offMap()
		}
		lon = alongParallel(x, 2*top*cos, math.Inf(1))
		return lon, math.Asin(clamp(2*(math.Asin(sin)+sin*cos)/math.Pi, 1))
	}
}

// equalEarth is that of Šavrič, Patterson and Jenny (2018). Its northing is a polynomial in an angle θ.
func equalEarth(el *ellipsoid, _ parameters) inverse {
	const a1, a2, a3, a4 = 1.340264, -0.081106, 0.000893, 0.003796
	const atPole = math.Pi / 3
	radius := el.a * math.Sqrt(el.area(math.Pi/2)/2)
	northing := func(theta float64) float64 {
		t2 := theta * theta
		return radius * theta * (a1 + a2*t2 + t2*t2*t2*(a3+a4*t2))
	}
	top := northing(atPole)
	return func(x, y float64) (lon, lat float64) {
		theta := solve(northing, top*bounded(y, top), -atPole, atPole)
		t2 := theta * theta
		slope := a1 + 3*a2*t2 + t2*t2*t2*(7*a3+9*a4*t2)
		sin, cos := math.Sincos(theta)
		half := math.Pi * radius * cos / (math.Sin(atPole) * slope)
		return alongParallel(x, half, outlineSlack), el.fromAuthalic(sin / math.Sin(atPole))
	}
}

// A cubic is the coefficients of a polynomial, from the constant up.
type cubic [4]float64

func (c *cubic) at(v float64) float64 { return c[0] + v*(c[1]+v*(c[2]+v*c[3])) }

// robinsonBands gives, for each 5° of latitude, the length of a parallel and its distance from the equator,
// in the degrees past the band's start. The constants are Robinson's table. He set no rule between its rows,
// so the other terms are fitted to PROJ's results.
var robinsonBands = [...]struct{ length, height cubic }{
	{cubic{1, 0, -7.15515e-05, 3.1103e-06}, cubic{0, 0.0124, 0, -8.45e-11}},
	{cubic{0.9986, -0.000482243, -2.4897e-05, -1.3309e-06}, cubic{0.062, 0.0124, -1.2679e-09, 4.226e-10}},
	{cubic{0.9954, -0.00083103, -4.48605e-05, -9.86701e-07}, cubic{0.124, 0.0124, 5.0717e-09, -1.606e-09}},
	{cubic{0.99, -0.00135364, -5.9661e-05, 3.6777e-06}, cubic{0.186, 0.0123999, -1.90189e-08, 6.0015e-09}},
	{cubic{0.9822, -0.00167442, -4.49547e-06, -5.72411e-06}, cubic{0.248, 0.0124002, 7.10039e-08, -2.24e-08}},
	{cubic{0.973, -0.00214868, -9.03571e-05, 1.8736e-08}, cubic{0.31, 0.0123992, -2.64997e-07, 8.35986e-08}},
	{cubic{0.96, -0.00305085, -9.00761e-05, 1.64917e-06}, cubic{0.372, 0.0124029, 9.88983e-07, -3.11994e-07}},
	{cubic{0.9427, -0.00382792, -6.53386e-05, -2.6154e-06}, cubic{0.434, 0.0123893, -3.69093e-06, -4.35621e-07}},
	{cubic{0.9216, -0.00467746, -0.00010457, 4.81243e-06}, cubic{0.4958, 0.0123198, -1.02252e-05, -3.45523e-07}},
	{cubic{0.8962, -0.00536223, -3.23831e-05, -5.43432e-06}, cubic{0.5571, 0.0121916, -1.54081e-05, -5.82288e-07}},
	{cubic{0.8679, -0.00609363, -0.000113898, 3.32484e-06}, cubic{0.6176, 0.0119938, -2.41424e-05, -5.25327e-07}},
	{cubic{0.835, -0.00698325, -6.40253e-05, 9.34959e-07}, cubic{0.6769, 0.011713, -3.20223e-05, -5.16405e-07}},
	{cubic{0.7986, -0.00755338, -5.00009e-05, 9.35324e-07}, cubic{0.7346, 0.0113541, -3.97684e-05, -6.09052e-07}},
	{cubic{0.7597, -0.00798324, -3.5971e-05, -2.27626e-06}, cubic{0.7903, 0.0109107, -4.89042e-05, -1.04739e-06}},
	{cubic{0.7186, -0.00851367, -7.01149e-05, -8.6303e-06}, cubic{0.8435, 0.0103431, -6.4615e-05, -1.4037e-09}},
	{cubic{0.6732, -0.00986209, -0.000199569, 1.91974e-05}, cubic{0.8936, 0.00969686, -6.4636e-05, -8.547e-06}},
	{cubic{0.6213, -0.010418, 8.83923e-05, 6.24051e-06}, cubic{0.9394, 0.00840947, -0.000192841, -4.2106e-06}},
	{cubic{0.5722, -0.00906601, 0.000182, 6.24051e-06}, cubic{0.9761, 0.00616527, -0.000256, -4.2106e-06}},
}

// robinson is defined on a sphere, for which the ellipsoid lends its equator.
func robinson(el *ellipsoid, _ parameters) inverse {
	const otherRules = 5000 // metres by which another interpolation of the table may move the outline
	equator := 0.8487 * math.Pi * el.a
	top := 1.3523 * el.a
	return func(x, y float64) (lon, lat float64) {
		height := math.Abs(bounded(y, top))
		i := len(robinsonBands) - 1
		for robinsonBands[i].height[0] > height {
			i--
		}
		band := &robinsonBands[i]
		past := solve(band.height.at, height, 0, 5)
		lon = alongParallel(x, equator*band.length.at(past), otherRules)
		return lon, math.Copysign(5*float64(i)+past, y) * degree
	}
}

// solve returns where, from low to high, the rising function f reaches a value, or the end that comes
// nearest. It is the Illinois form of false position. A value of NaN gives NaN.
func solve(f func(float64) float64, value, low, high float64) float64 {
	below := f(low) - value
	above := f(high) - value
	if below >= 0 {
		return low
	}
	if above <= 0 {
		return high
	}
	at := low
	side := 0
	for range 100 {
		previous := at
		at = low - below*(high-low)/(above-below)
		miss := f(at) - value
		if miss == 0 || !(math.Abs(at-previous) > 1e-14) {
			break
		}
		if miss < 0 {
			low, below = at, miss
			if side < 0 {
				above /= 2
			}
			side = -1
		} else {
			high, above = at, miss
			if side > 0 {
				below /= 2
			}
			side = 1
		}
	}
	return at
}
