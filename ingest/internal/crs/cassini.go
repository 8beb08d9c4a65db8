package crs

import "math"

// This file holds the projections that keep the true length of their central meridian, and are not conformal.

// cassiniReach is how far from the central meridian, in metres, the series of the ellipsoidal Cassini are trusted.
const cassiniReach = 1e6

// cassini is the Cassini-Soldner projection. The hyperbolic form, of Vanua Levu in Fiji, shortens northings.
// An ellipsoid's grid is defined by series from degrees to metres, so those are undone by iteration.
func cassini(el *ellipsoid, p parameters, hyperbolic bool) inverse {
	origin := el.arc(p["lat"] * degree)
	forward := func(lon, lat float64) (x, y float64) {
		sin, cos := math.Sincos(lat)
		w2 := 1 - el.e2*sin*sin
		normal := el.a / math.Sqrt(w2)
		a := lon * cos
		a2 := a * a
		t := sin * sin / (cos * cos)
		c := el.e2 * cos * cos / (1 - el.e2)
		x = normal * a * (1 - t*a2/6 - (8-t+8*c)*t*a2*a2/120)
		y = el.arc(lat) - origin + normal*sin/cos*a2*(0.5+(5-t+6*c)*a2/24)
		if hyperbolic {
			y -= y * y * y * w2 / (6 * normal * normal * (1 - el.e2))
		}
		return x, y
	}
	// onSphere is exact for a sphere, and near enough to steer the iteration for an ellipsoid.
	onSphere := func(x, y float64) (lon, lat float64) {
		sinFoot, cosFoot := math.Sincos(el.fromArc(y + origin))
		sin, cos := math.Sincos(x / el.a)
		return math.Atan2(sin, cos*cosFoot), math.Asin(cos * sinFoot)
	}
	return func(x, y float64) (lon, lat float64) {
		if el.e == 0 && math.Abs(x) <= el.a*math.Pi/2 && math.Abs(y+origin) <= el.a*math.Pi {
			return onSphere(x, y)
		}
		if math.Abs(x) > cassiniReach {
			return offMap()
		}
		u, v := x, y
		for range 20 {
			lon, lat = onSphere(u, v)
			gotX, gotY := forward(lon, lat)
			if math.Hypot(x-gotX, y-gotY) < 1e-5 {
				return lon, lat
			}
			u += x - gotX
			v += y - gotY
		}
		return offMap()
	}
}

// polyconic is the American one. Each parallel is an arc of the circle that its own tangent cone unrolls to.
func polyconic(el *ellipsoid, p parameters) inverse {
	origin := el.arc(p["lat"] * degree)
	return func(x, y float64) (lon, lat float64) {
		north := math.Abs(y + origin)
		if north < 1e-6 {
			return x / el.a, 0
		}
		// outside is positive if the position is outside the circle of a parallel.
		outside := func(lat float64) float64 {
			rise := north - el.arc(lat)
			return (x*x+rise*rise)*math.Sin(lat) - 2*rise*el.a*el.parallel(lat)
		}
		lat = solve(outside, 0, 0, math.Pi/2)
		sin := math.Sin(lat)
		lon = math.Atan2(x*sin, el.a*el.parallel(lat)-(north-el.arc(lat))*sin) / sin
		if math.Abs(lon) > math.Pi+slack*degree {
			return offMap()
		}
		return lon, math.Copysign(lat, y+origin)
	}
}
