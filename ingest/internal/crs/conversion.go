package crs

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
)

// methodNames and parameterNames map folded names in well-known text to this package's.
var methodNames = invert(map[string]string{
	"tm":       "transversemercator gausskruger transversemercatorcomplex",
	"tm-south": "transversemercatorsouthorientated transversemercatorsouthoriented",
	"mercator": "mercator mercator1sp mercator2sp mercatorvarianta mercatorvariantb",
	"web":      "mercatorauxiliarysphere popularvisualisationpseudomercator",
	"lcc": "lambertconformalconic lambertconformalconic1sp lambertconformalconic2sp " +
		"lambertconicconformal1sp lambertconicconformal2sp",
	"albers": "albers albersconicequalarea albersequalarea",
	"krovak": "krovak krovaknorthorientated",
	"laea":   "lambertazimuthalequalarea",
	"stereo": "stereographic",
	"double": "doublestereographic obliquestereographic",
	"polar": "polarstereographic polarstereographicvarianta polarstereographicvariantb " +
		"stereographicnorthpole stereographicsouthpole",
	"hotine": "hotineobliquemercator hotineobliquemercatorvarianta hotineobliquemercatorazimuthnaturalorigin " +
		"rectifiedskeworthomorphicnaturalorigin",
	"hotine-at": "hotineobliquemercatorazimuthcenter hotineobliquemercatorvariantb rectifiedskeworthomorphiccenter " +
		"obliquemercator swissobliquecylindrical swissobliquemercator",

	"cassini":            "cassini cassinisoldner",
	"cassini-hyperbolic": "hyperboliccassinisoldner",
	"polyconic":          "polyconic americanpolyconic",
	"cea":                "cylindricalequalarea lambertcylindricalequalarea behrmann",
	"eqc":                "equidistantcylindrical equidistantcylindricalspherical equirectangular platecarree",
	"eqc-ellipsoidal":    "equidistantcylindricalellipsoidal",
	"equal-earth":        "equalearth",
	"mollweide":          "mollweide",
	"robinson":           "robinson",
})

var parameterNames = invert(map[string]string{
	"lat": "latitudeoforigin latitudeofcenter latitudeofnaturalorigin latitudeoffalseorigin latitudeofprojectioncentre centralparallel",
	"lon": "centralmeridian longitudeofcenter longitudeoforigin longitudeofnaturalorigin longitudeoffalseorigin longitudeofprojectioncentre",
	"lat1": "standardparallel1 latitudeof1ststandardparallel latitudeofstandardparallel " +
		"pseudostandardparallel1 latitudeofpseudostandardparallel",
	"lat2":    "standardparallel2 latitudeof2ndstandardparallel",
	"k":       "scalefactor scalefactoratnaturalorigin scalefactoroninitialline scalefactoratprojectioncentre scalefactoronpseudostandardparallel",
	"x":       "falseeasting eastingatfalseorigin eastingatprojectioncentre",
	"y":       "falsenorthing northingatfalseorigin northingatprojectioncentre",
	"azimuth": "azimuth azimuthofinitialline azimuthatprojectioncentre colatitudeofconeaxis",
	"skew":    "rectifiedgridangle xyplanerotation anglefromrectifiedtoskewgrid",
	"xscale":  "xscale",
	"yscale":  "yscale",
	"sphere":  "auxiliaryspheretype",
	"a":       "semimajor",
	"b":       "semiminor",
})

func invert(spellings map[string]string) map[string]string {
	names := map[string]string{}
	for name, list := range spellings {
		for spelling := range strings.FieldsSeq(list) {
			names[spelling] = name
		}
	}
	return names
}

// webName matches folded names of Web Mercator, which much WKT 1 can tell from
// the ellipsoidal Mercator, 20 km away, only by its name.
var webName = regexp.MustCompile(`pseudomercator|webmercator|popularvisuali|googlem|sphericalmercator`)

// readProjection expects s to hold the geographic system beneath root.
func (s *System) readProjection(root *node) error {
	conversion := root
	if c := root.child("CONVERSION"); c != nil {
		conversion = c
	}
	name := conversion.child("PROJECTION", "METHOD").name()
	method, ok := methodNames[fold(name)]
	if !ok && s.ellipsoid.e == 0 { // on a sphere, a method's spherical form is the method itself
		method, ok = methodNames[strings.TrimSuffix(fold(name), "spherical")]
	}
	if !ok {
		return fmt.Errorf("the projection %.60q is not supported", name)
	}
	unit, err := unitOf(root, 0)
	if err != nil {
		return err
	}
	p, err := readParameters(conversion, unit, s.unit)
	if err != nil {
		return err
	}
	if fold(name) == "behrmann" {
		p["lat1"] = p.or("lat1", 30)
	}
	if method == "mercator" && (webName.MatchString(fold(root.name())) || saysSphere(root, p)) {
		method = "web"
	}
	if err := s.checkVariant(method, p); err != nil {
		return err
	}
	// Near a pole every axis runs north or south.
	if method != "tm-south" && method != "polar" && (method == "krovak" || method == "lcc" || math.Abs(p["lat"]) != 90) {
		if err := checkAxes(root); err != nil {
			return err
		}
	}
	return s.project(method, p, unit)
}

// saysSphere reports whether a Mercator definition is marked, other than by name, as Web Mercator.
func saysSphere(root *node, p parameters) bool {
	if extension := root.child("EXTENSION"); extension != nil && strings.Contains(strings.Join(extension.words, " "), "+b=6378137") {
		return true
	}
	if id := root.child("AUTHORITY"); id != nil && strings.Contains(fmt.Sprint(id.words, id.numbers), "3857]") {
		return true
	}
	return p["b"] == wgs84.a
}

func readParameters(conversion *node, metres, degrees float64) (parameters, error) {
	p := parameters{}
	for _, n := range conversion.children {
		if n.keyword != "PARAMETER" {
			continue
		}
		key, ok := parameterNames[fold(n.name())]
		if !ok {
			return nil, fmt.Errorf("the projection parameter %.60q is not supported", n.name())
		}
		if len(n.numbers) != 1 {
			return nil, fmt.Errorf("the projection parameter %.60q needs one number", n.name())
		}
		var unit float64
		var err error
		switch key {
		case "x", "y":
			unit, err = unitOf(n, metres)
		case "lat", "lon", "lat1", "lat2", "azimuth", "skew":
			unit, err = unitOf(n, degrees*degree)
			unit = inDegrees(unit)
		default:
			unit, err = unitOf(n, 1)
		}
		if err != nil {
			return nil, err
		}
		v := n.numbers[0] * unit
		if earlier, ok := p[key]; ok && earlier != v {
			return nil, fmt.Errorf("the projection parameter %.60q has two values", n.name())
		}
		p[key] = v
	}
	return p, nil
}

// checkVariant refuses parameters that would change the map but that the method does not read.
func (s *System) checkVariant(method string, p parameters) error {
	_, hasScale := p["xscale"]
	plain := p["sphere"] == 0 && p.or("yscale", 1) == 1 && math.Abs(p.or("a", s.ellipsoid.a)-s.ellipsoid.a) < 0.01 &&
		(method == "web" || math.Abs(p.or("b", s.ellipsoid.b)-s.ellipsoid.b) < 0.01)
	switch method {
	case "krovak":
		plain = plain && (!hasScale || p["xscale"] == -1 && p["skew"] == 90)
	case "hotine", "hotine-at":
		plain = plain && !hasScale
	case "cea", "equal-earth", "mollweide", "robinson":
		plain = plain && !hasScale && p["skew"] == 0 && p.or("k", 1) == 1 && p["lat"] == 0
	case "albers", "laea", "cassini", "cassini-hyperbolic", "polyconic", "eqc", "eqc-ellipsoidal":
		plain = plain && !hasScale && p["skew"] == 0 && p.or("k", 1) == 1
	case "stereo", "double":
		plain = plain && !hasScale && p["skew"] == 0 && p.or("lat1", p["lat"]) == p["lat"]
	default:
		plain = plain && !hasScale && p["skew"] == 0
	}
	if !plain {
		return errors.New("this variant of the projection is not supported")
	}
	return nil
}
