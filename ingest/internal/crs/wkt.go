package crs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

var (
	geographicKeywords = []string{"GEOGCS", "GEOGCRS", "GEODCRS", "GEOGRAPHICCRS", "GEODETICCRS", "BASEGEOGCRS", "BASEGEODCRS"}
	projectedKeywords  = []string{"PROJCS", "PROJCRS", "PROJECTEDCRS"}
)

// ParseWKT returns the system that a .prj file describes, in Esri's or OGC's
// WKT 1 or in WKT 2. A vertical system that comes with it is ignored.
func ParseWKT(text string) (*System, error) {
	s, err := parseWKT(text)
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, wayOut)
	}
	return s, nil
}

func parseWKT(text string) (*System, error) {
	root, err := parseTree(text)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(root.keyword, "COMP") && len(root.children) > 0 {
		root = root.children[0]
	}
	base := root
	projected := slices.Contains(projectedKeywords, root.keyword)
	if projected {
		base = root.child(geographicKeywords...)
	}
	if base == nil || !slices.Contains(geographicKeywords, base.keyword) ||
		base.child("DERIVINGCONVERSION") != nil || fold(base.child("CS").name()) == "cartesian" {
		return nil, fmt.Errorf("%.40q is not a plain geographic or projected system", root.keyword)
	}
	s := &System{Name: printable(root.name())}
	s.unit, err = unitOf(base, degree)
	if err != nil {
		return nil, err
	}
	s.unit = inDegrees(s.unit)
	s.lon0, err = primeMeridian(base, s.unit)
	if err != nil {
		return nil, err
	}
	if err := s.readDatum(base, projected); err != nil {
		return nil, err
	}
	if projected {
		return s, s.readProjection(root)
	}
	return s, checkAxes(root)
}

// printable makes a name from a file fit for one line of a report.
func printable(name string) string {
	return fmt.Sprintf("%.100s", strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, name))
}

// unitOf returns the metres or radians in the unit of n or of its first axis.
func unitOf(n *node, otherwise float64) (float64, error) {
	for _, holder := range []*node{n, n.child("AXIS")} {
		if unit := holder.child("UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"); unit != nil {
			if len(unit.numbers) != 1 || unit.numbers[0] <= 0 {
				return 0, fmt.Errorf("the unit %.40q has no size", unit.name())
			}
			return unit.numbers[0], nil
		}
	}
	if otherwise == 0 {
		return 0, fmt.Errorf("%.60q has no unit", n.name())
	}
	return otherwise, nil
}

// inDegrees converts an angular unit, forgiving the few digits that some files give a degree or a grad.
func inDegrees(radians float64) float64 {
	for _, exact := range []float64{1, 0.9} {
		if math.Abs(radians/degree-exact) < 1e-5 {
			return exact
		}
	}
	return radians / degree
}

// primeMeridian returns its longitude in degrees.
func primeMeridian(base *node, degreesPerUnit float64) (float64, error) {
	meridian := base.child("PRIMEM", "PRIMEMERIDIAN")
	if meridian == nil {
		return 0, nil
	}
	if len(meridian.numbers) != 1 || math.Abs(meridian.numbers[0]) > 400 {
		return 0, errors.New("the prime meridian has no longitude")
	}
	lon := meridian.numbers[0]
	if base.keyword != "GEOGCS" {
		unit, err := unitOf(meridian, degreesPerUnit*degree)
		return lon * inDegrees(unit), err
	}
	// WKT 1 asks for the system's unit, but Esri and GDAL write degrees. Only Paris is found in both.
	const parisInGrads = 2.5969213
	if degreesPerUnit == 0.9 && math.Abs(lon-parisInGrads) < 1e-3 {
		lon *= 0.9
	}
	return lon, nil
}

// unnamed matches the keys that tools give a datum of which they know only the ellipsoid.
var unnamed = regexp.MustCompile(`^(unknown.*|unnamed|notspecified.*|undefined|custom|userdefined|grs(19)?80.*|)$`)

// webSphere matches the keys of the sphere that stood for WGS 84 in early definitions of Web Mercator.
var webSphere = regexp.MustCompile(`^(popularvisuali[sz]ation.*|wgs(19)?84.*|unknown.*)$`)

func (s *System) readDatum(base *node, projected bool) error {
	n := base.child("DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE")
	if err := s.readEllipsoid(n.child("SPHEROID", "ELLIPSOID")); err != nil {
		return err
	}
	stated, err := statedShift(n.child("TOWGS84"))
	if err != nil {
		return err
	}
	key := datumKey(n.name())
	name := printable(n.name())
	known := cmp.Or(tables().named[key], tables().named[datumKey(citation.ReplaceAllString(n.name(), ""))])
	likeWGS84 := s.ellipsoid.resembles(&wgs84)
	switch {
	case stated != helmert{}: // zeros are often only a placeholder
		s.shifts = []shift{{helmert: stated}}
		s.Notice = fmt.Sprintf("datum shift: %s to WGS 84 by the TOWGS84 parameters in the definition, %g", name, stated)
	case known != nil && s.ellipsoid.resembles(&known.ellipsoid):
		s.useDatum(known)
		if tables().named[key] == nil && s.Notice == "" {
			s.Notice = fmt.Sprintf("the datum %q was taken as %s", name, known.name)
		}
	case projected && s.ellipsoid.e == 0 && s.ellipsoid.a == wgs84.a && webSphere.MatchString(key):
	case s.ellipsoid.e == 0 && (unnamed.MatchString(key) || strings.Contains(key, "sphere")):
		s.Notice = sphereNotice(name)
	case known != nil:
		return fmt.Errorf("the datum %q is given with an ellipsoid that is not its own", name)
	case likeWGS84 && decoratedWGS84.MatchString(key) && !strings.Contains(key, "towgs84"):
		s.Notice = fmt.Sprintf("the datum %q was taken as WGS 84", name)
	case likeWGS84 && (unnamed.MatchString(key) || n.child("TOWGS84") != nil) && !strings.Contains(key, "towgs84"):
		s.Notice = fmt.Sprintf("no datum shift: the datum %q has the ellipsoid of WGS 84 and is taken as WGS 84; --crs overrides this", name)
	default:
		return fmt.Errorf("the datum %q is unknown, and the definition gives no shift to WGS 84", name)
	}
	return nil
}

func (s *System) readEllipsoid(n *node) error {
	if n == nil || len(n.numbers) != 2 {
		return errors.New("the definition has no ellipsoid")
	}
	unit, err := unitOf(n, 1)
	if err != nil {
		return err
	}
	a := n.numbers[0] * unit
	inverseFlattening := n.numbers[1]
	if a < 6.3e6 || a > 6.4e6 || inverseFlattening != 0 && inverseFlattening < 150 {
		return fmt.Errorf("the ellipsoid %.60q is not the shape of the Earth", n.name())
	}
	s.ellipsoid = newEllipsoid(a, inverseFlattening)
	return nil
}

func statedShift(n *node) (h helmert, err error) {
	if n == nil {
		return h, nil
	}
	tooLarge := func(v float64) bool { return math.Abs(v) > 1e4 }
	if len(n.numbers) != 3 && len(n.numbers) != 7 || len(n.words) > 0 || slices.ContainsFunc(n.numbers, tooLarge) {
		return h, errors.New("TOWGS84 needs 3 or 7 numbers, none above 10,000")
	}
	copy(h[:], n.numbers)
	return h, nil
}

// checkAxes refuses axes that run west or south.
func checkAxes(n *node) error {
	for _, axis := range n.children {
		if axis.keyword != "AXIS" || len(axis.words) < 2 {
			continue
		}
		if direction := fold(axis.words[1]); direction == "west" || direction == "south" {
			return fmt.Errorf("an axis that runs %s is not supported in this system", direction)
		}
	}
	return nil
}
