package crs

import "math"

// tilt takes a unit vector (east, north, up), seen from the latitude with the
// given sine and cosine, to its longitude and the sine and cosine of its latitude.
func tilt(sin0, cos0, east, north, up float64) (lon, sin, cos float64) {
	out := up*cos0 - north*sin0
	return math.Atan2(east, out), up*sin0 + north*cos0, math.Sqrt(out*out + east*east)
}

// fromPlane undoes the stereographic projection of a sphere of diameter 1.
func fromPlane(sin0, cos0, x, y float64) (lon, sin, cos float64) {
	r2 := x*x + y*y
	return tilt(sin0, cos0, 2*x/(1+r2), 2*y/(1+r2), (1-r2)/(1+r2))
}

// stereographic projects by way of the conformal latitude, as Esri's method of that name does.
func stereographic(el *ellipsoid, p parameters) inverse {
	sinh, cosh := sinhcosh(el.isometric(p["lat"] * degree))
	diameter := 2 * el.a * p.or("k", 1) * el.parallel(p["lat"]*degree) * cosh
	return func(x, y float64) (lon, lat float64) {
		lon, sin, cos := fromPlane(sinh/cosh, 1/cosh, x/diameter, y/diameter)
		return lon, el.conformal.at(sin, cos)
	}
}

// polarStereographic is centred on the pole nearer to its latitude of true scale.
func polarStereographic(el *ellipsoid, p parameters) inverse {
	trueScale, _ := p.parallels()
	pole := math.Copysign(1, trueScale)
	diameter := el.a * p.or("k", 1) * el.parallel(trueScale) * math.Exp(el.isometric(pole*trueScale))
	return func(x, y float64) (lon, lat float64) {
		lon, sin, cos := fromPlane(pole, 0, x/diameter, y/diameter)
		return lon, el.conformal.at(sin, cos)
	}
}

// doubleStereographic, EPSG's oblique stereographic, projects by way of the Gauss sphere.
func doubleStereographic(el *ellipsoid, p parameters) inverse {
	if math.Abs(p["lat"]) > 90-1e-9 {
		return stereographic(el, p)
	}
	g := el.gauss(p["lat"] * degree)
	diameter := 2 * g.radius * p.or("k", 1)
	return func(x, y float64) (lon, lat float64) {
		lon, sin, _ := fromPlane(g.sin, g.cos, x/diameter, y/diameter)
		return lon / g.ratio, g.latitude(el, sin)
	}
}

func azimuthalEqualArea(el *ellipsoid, p parameters) inverse {
	hemisphere := el.area(math.Pi / 2)
	radius := el.a * math.Sqrt(hemisphere/2)
	sin0, cos0 := math.Copysign(1, p["lat"]), 0.0
	stretch := 1.0
	if math.Abs(p["lat"]) < 90-1e-6 {
		sin0 = el.area(p["lat"]*degree) / hemisphere
		cos0 = math.Sqrt(1 - sin0*sin0)
		stretch = el.a * el.parallel(p["lat"]*degree) / (radius * cos0)
	}
	return func(x, y float64) (lon, lat float64) {
		x, y = x/stretch/radius, y*stretch/radius
		r2 := x*x + y*y
		shrink := math.Sqrt(1 - r2/4) // NaN beyond the antipode
		lon, sin, cos := tilt(sin0, cos0, x*shrink, y*shrink, 1-r2/2)
		return lon, el.authalic.at(sin, cos)
	}
}
