package crs

import (
	"errors"
	"math"
	"slices"
)

// An inverse takes metres from the false origin to radians of latitude, and of
// longitude from the central meridian. Off the map it returns NaN.
type inverse func(x, y float64) (lon, lat float64)

// parameters are those of a projection, in degrees and metres:
//
//	lat, lon      the origin or centre
//	lat1, lat2    standard parallels
//	k             scale factor
//	x, y          false easting and northing
//	azimuth, skew the direction of an oblique centre line, and the grid's rotation
type parameters map[string]float64

func (p parameters) or(key string, otherwise float64) float64 {
	if v, ok := p[key]; ok {
		return v
	}
	return otherwise
}

// parallels returns the standard parallels in radians. One alone, or else the origin, counts twice.
func (p parameters) parallels() (lat1, lat2 float64) {
	lat1 = p.or("lat1", p["lat"])
	return lat1 * degree, p.or("lat2", lat1) * degree
}

// methods holds the projections by their names in the table of codes. The
// formulas are those of Snyder's Map Projections: A Working Manual and of IOGP
// Guidance Note 7-2.
var methods = map[string]func(*ellipsoid, parameters) inverse{
	"tm":        transverseMercator,
	"tm-south":  southOrientated,
	"mercator":  mercator,
	"web":       webMercator,
	"lcc":       conformalConic,
	"albers":    albers,
	"krovak":    krovak,
	"laea":      azimuthalEqualArea,
	"stereo":    stereographic,
	"double":    doubleStereographic,
	"polar":     polarStereographic,
	"hotine":    func(el *ellipsoid, p parameters) inverse { return hotine(el, p, false) },
	"hotine-at": func(el *ellipsoid, p parameters) inverse { return hotine(el, p, true) },

	"cassini":            func(el *ellipsoid, p parameters) inverse { return cassini(el, p, false) },
	"cassini-hyperbolic": func(el *ellipsoid, p parameters) inverse { return cassini(el, p, true) },
	"polyconic":          polyconic,
	"cea":                cylindricalEqualArea,
	"eqc":                equidistantCylindrical,
	"eqc-ellipsoidal":    equidistantEllipsoidal,
	"equal-earth":        equalEarth,
	"mollweide":          mollweide,
	"robinson":           robinson,
}

// linePoles are the methods that draw a pole as a line, or never reach it.
var linePoles = []string{"mercator", "web", "albers", "cea", "eqc", "eqc-ellipsoidal", "equal-earth", "robinson"}

const eqcCaveat = "the equidistant cylindrical projection was undone with the formulas of a sphere, as PROJ 9.1 does; " +
	"if the file was made with those of the ellipsoid, latitudes are off by up to 30 km: " +
	"then give --crs a .prj file that names Equidistant_Cylindrical_Ellipsoidal"

// project makes s a projected system. Its ellipsoid must be set.
func (s *System) project(method string, p parameters, unit float64) error {
	s.unproject = methods[method](&s.ellipsoid, p)
	s.pointPole = !slices.Contains(linePoles, method)
	if method == "eqc" && s.ellipsoid.e != 0 {
		s.caveat = eqcCaveat
	}
	s.unit = unit
	s.x0, s.y0 = p["x"], p["y"]
	s.lon0 += p["lon"]
	// Parameters that describe no map, such as a cone about the equator, give NaN even at the origin.
	lon, lat := s.unproject(0, 0)
	steepest := max(math.Abs(p["lat"]), math.Abs(p["lat1"]), math.Abs(p["lat2"]))
	if math.IsNaN(lon+lat) || steepest > 90+slack || math.Abs(s.lon0) > 720 {
		return errors.New("the projection's parameters describe no map")
	}
	return nil
}

func offMap() (lon, lat float64) { return math.NaN(), math.NaN() }

// transverseMercator uses Krüger's series, good to a millimetre within 4,000 km of the central meridian.
func transverseMercator(el *ellipsoid, p parameters) inverse {
	n := el.n
	n2, n3, n4 := n*n, n*n*n, n*n*n*n
	radius := p.or("k", 1) * el.meridianRadius()
	origin := el.arc(p["lat"]*degree) / el.meridianRadius()
	c1, c2 := complex(n/2-2*n2/3+37*n3/96-n4/360, 0), complex(n2/48+n3/15-437*n4/1440, 0)
	c3, c4 := complex(17*n3/480-37*n4/840, 0), complex(4397*n4/161280, 0)
	return func(x, y float64) (lon, lat float64) {
		xi, eta := y/radius+origin, x/radius
		if !(math.Abs(xi) <= math.Pi && math.Abs(eta) <= 1.25) {
			return offMap()
		}
		sin, cos := math.Sincos(xi)
		sinh, cosh := sinhcosh(eta)
		sin2, cos2 := 2*sin*cos, 1-2*sin*sin
		sinh2, cosh2 := 2*sinh*cosh, 1+2*sinh*sinh
		w := complex(2*cos2*cosh2, -2*sin2*sinh2)
		b3 := c3 + w*c4
		b2 := c2 + w*b3 - c4
		sum := (c1 + w*b2 - b3) * complex(sin2*cosh2, cos2*sinh2)
		// Subtract the sum from both angles. It is about n, so its own sines and cosines need two terms.
		u, v := real(sum), imag(sum)
		sinU, cosU := u-u*u*u/6, 1-u*u/2
		sinhV, coshV := v+v*v*v/6, 1+v*v/2
		sin, cos = sin*cosU-cos*sinU, cos*cosU+sin*sinU
		sinh, cosh = sinh*coshV-cosh*sinhV, cosh*coshV-sinh*sinhV
		return math.Atan2(sinh, cos), el.conformal.at(sin/cosh, math.Sqrt(sinh*sinh+cos*cos)/cosh)
	}
}

func sinhcosh(x float64) (sinh, cosh float64) {
	e := math.Exp(x)
	return (e - 1/e) / 2, (e + 1/e) / 2
}

// southOrientated counts westing and southing, as South African grids do.
func southOrientated(el *ellipsoid, p parameters) inverse {
	upright := transverseMercator(el, p)
	return func(x, y float64) (lon, lat float64) { return upright(-x, -y) }
}

func mercator(el *ellipsoid, p parameters) inverse {
	trueScale, _ := p.parallels()
	radius := el.a * p.or("k", 1) * el.parallel(trueScale)
	return func(x, y float64) (lon, lat float64) { return x / radius, el.fromIsometric(y / radius) }
}

// webMercator applies the sphere's formulas to the ellipsoid's latitudes.
func webMercator(el *ellipsoid, p parameters) inverse {
	sphere := newEllipsoid(el.a, 0)
	return mercator(&sphere, p)
}

// hotine is the oblique Mercator, with the false origin either at the centre or
// where the centre line meets the equator of the aposphere. The Swiss and
// Hungarian grids are the first kind, with an azimuth of 90°.
func hotine(el *ellipsoid, p parameters, atCentre bool) inverse {
	g := el.gauss(p["lat"] * degree)
	radius := g.radius * p.or("k", 1)
	azimuth := p.or("azimuth", 90)
	sinAzimuth, cosAzimuth := math.Sincos(azimuth * degree)
	sinSkew, cosSkew := math.Sincos(p.or("skew", azimuth) * degree)
	sinGamma := sinAzimuth * g.cos // the centre line's azimuth at the equator
	cosGamma := math.Sqrt(1 - sinGamma*sinGamma)
	// The textbook's arcsine would lose half its digits at an azimuth of 90°.
	centre := math.Atan2(g.sin*sinAzimuth, math.Abs(cosAzimuth))
	u0 := 0.0
	if atCentre {
		u0 = math.Atan2(g.sin, g.cos*math.Abs(cosAzimuth))
	}
	return func(x, y float64) (lon, lat float64) {
		u := (y*cosSkew+x*sinSkew)/radius + u0
		if math.Abs(u) > math.Pi {
			return offMap()
		}
		sin, cos := math.Sincos(u)
		sinh, cosh := sinhcosh((x*cosSkew - y*sinSkew) / radius)
		lon = (math.Atan2(sinh*cosGamma+sin*sinGamma, cos) - centre) / g.ratio
		return lon, g.latitude(el, (sin*cosGamma-sinh*sinGamma)/cosh)
	}
}
