package crs

import "math"

// unroll returns the distance from the apex of a cone of constant n, signed as n
// is, and the longitude, which is NaN in the wedge that the cone leaves uncovered.
func unroll(n, x, y float64) (rho, lon float64) {
	sign := math.Copysign(1, n)
	rho = math.Sqrt(x*x + y*y)
	if rho == 0 {
		return 0 * sign, 0
	}
	lon = math.Atan2(sign*x, sign*y) / n
	if math.Abs(lon) > math.Pi+slack*degree {
		lon = math.NaN()
	}
	return sign * rho, lon
}

// conformalConic is Lambert's, with one standard parallel or two.
func conformalConic(el *ellipsoid, p parameters) inverse {
	lat1, lat2 := p.parallels()
	n := math.Sin(lat1)
	if math.Abs(lat1-lat2) > 1e-9 {
		n = math.Log(el.parallel(lat1)/el.parallel(lat2)) / (el.isometric(lat2) - el.isometric(lat1))
	}
	equator := el.a * p.or("k", 1) * el.parallel(lat1) * math.Exp(n*el.isometric(lat1)) / n
	origin := 0.0
	if math.Abs(p["lat"]) < 90-1e-9 {
		origin = equator * math.Exp(-n*el.isometric(p["lat"]*degree))
	}
	return func(x, y float64) (lon, lat float64) {
		rho, lon := unroll(n, x, origin-y)
		return lon, el.fromIsometric(-math.Log(rho/equator) / n)
	}
}

func albers(el *ellipsoid, p parameters) inverse {
	lat1, lat2 := p.parallels()
	m1, m2 := el.parallel(lat1), el.parallel(lat2)
	n := math.Sin(lat1)
	if math.Abs(lat1-lat2) > 1e-9 {
		n = (m1*m1 - m2*m2) / (el.area(lat2) - el.area(lat1))
	}
	c := m1*m1 + n*el.area(lat1)
	hemisphere := el.area(math.Pi / 2)
	origin := math.Sqrt(c-n*el.area(p["lat"]*degree)) / n
	return func(x, y float64) (lon, lat float64) {
		rho, lon := unroll(n, x/el.a, origin-y/el.a)
		sin := (c - rho*rho*n*n) / n / hemisphere
		if math.Abs(sin) > 1+1e-9 {
			return offMap()
		}
		sin = clamp(sin, 1)
		return lon, el.authalic.at(sin, math.Sqrt(1-sin*sin))
	}
}

// krovak is the oblique cone of Czechia and Slovakia, with axes to the east and north.
func krovak(el *ellipsoid, p parameters) inverse {
	g := el.gauss(p["lat"] * degree)
	n, cos := math.Sincos(p["lat1"] * degree)
	standard := p.or("k", 1) * g.radius * cos / n
	sinTilt, cosTilt := math.Sincos(p["azimuth"] * degree)
	return func(x, y float64) (lon, lat float64) {
		rho, around := unroll(n, x, -y)
		sinh, cosh := sinhcosh(math.Atanh(n) + math.Log(standard/max(rho, 1e-9))/n)
		sin, cos := math.Sincos(around)
		lon = math.Atan2(sin, cosTilt*cos+sinTilt*sinh) / g.ratio
		return lon, g.latitude(el, (cosTilt*sinh-sinTilt*cos)/cosh)
	}
}
