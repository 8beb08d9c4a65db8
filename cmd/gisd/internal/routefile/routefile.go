// Package routefile reads a route as a router or a GPS gave it, and makes one line of it.
//
// web/client/src/route does the same in TypeScript, and web/client/vectors/routes.json holds both to one reading.
package routefile

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/geoauth/gisd/geoauth"
)

// Options say what a file leaves open. Zero is "not given".
type Options struct {
	Extent    *geoauth.Box // of the layer, verified
	Precision int          // the decimals of an encoded polyline
	Route     int          // which of a file's routes, from 1
	Leg       int          // the only leg to read, from 1
	Tolerance float64      // how many metres apart two legs may be, if that is more than leastGap
}

// leastGap allows for the ends of legs being rounded to 5 decimals.
const leastGap = 2

// A Route is the line in a file.
type Route struct {
	Line        []geoauth.Point
	Description string // what the file was taken to be
}

// A file is what one format found.
type file struct {
	name   string
	routes []route
	// alternatives says that the routes are ways to make one trip, of which the first is the router's choice.
	alternatives bool
	remark       string
}

// A route has legs. Each is a list of pieces, which are encoded polylines or GeoJSON LineStrings as JSON gave them.
type route struct {
	legs [][]any
	hints
}

// Read returns the route in a file. An error completes the sentence "FILE: ".
func Read(data []byte, o Options) (*Route, error) {
	f, err := recognise(data)
	if err != nil {
		return nil, err
	}
	said := []string{f.name}
	count := len(f.routes)
	switch {
	case count == 0:
		return nil, fmt.Errorf("it is %s, and holds no line", f.name)
	case o.Route < 0 || o.Route > count:
		return nil, fmt.Errorf("there is no route %d: the file has %d", o.Route, count)
	case count > 1 && o.Route == 0 && !f.alternatives:
		return nil, fmt.Errorf("it is %s with %d separate routes: choose one with --route", f.name, count)
	case count > 1:
		said = append(said, fmt.Sprintf("only route %d of %d", max(o.Route, 1), count))
	}
	r := f.routes[max(o.Route, 1)-1]
	switch {
	case o.Leg < 0 || o.Leg > len(r.legs):
		return nil, fmt.Errorf("there is no leg %d: the route has %d", o.Leg, len(r.legs))
	case len(r.legs) > 1 && o.Leg > 0:
		said = append(said, fmt.Sprintf("only leg %d of %d", o.Leg, len(r.legs)))
	case len(r.legs) > 1:
		said = append(said, fmt.Sprintf("%d legs", len(r.legs)))
	}
	legs, encoding, err := r.decode(o)
	if err != nil {
		return nil, err
	}
	if o.Leg > 0 {
		legs = legs[o.Leg-1 : o.Leg]
	}
	line, err := join(legs, max(o.Tolerance, leastGap))
	if err != nil {
		return nil, err
	}
	for _, remark := range []string{encoding, f.remark} {
		if remark != "" {
			said = append(said, remark)
		}
	}
	return &Route{line, strings.Join(said, "; ")}, nil
}

func recognise(data []byte) (*file, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), data)
	if err != nil {
		return nil, err
	}
	text := strings.TrimSpace(string(data))
	var value any
	jsonErr := json.Unmarshal([]byte(text), &value)
	if quoted, ok := value.(string); ok {
		text = quoted
	} else if jsonErr == nil {
		return readJSON(value)
	}
	switch {
	case text == "":
		return nil, errors.New("it is empty")
	case strings.HasPrefix(text, "<"):
		return readGPX(text)
	case !strings.ContainsFunc(text, func(c rune) bool { return c < '?' || c > '~' }): // a polyline can start with a brace
		return &file{name: "an encoded polyline", routes: []route{{legs: [][]any{{text}}}}}, nil
	case strings.HasPrefix(text, "{") && jsonErr != nil:
		return nil, fmt.Errorf("its JSON is broken: %w", jsonErr)
	}
	return nil, errUnknown
}

var errUnknown = errors.New("it is no route: give a reply of OSRM, Valhalla, GraphHopper or gisd, an encoded polyline, GPX or GeoJSON lines")

// join refuses a gap, since a line across it would be a drive that the file does not claim.
func join(legs [][]geoauth.Point, gapMeters float64) (line []geoauth.Point, err error) {
	for i, leg := range legs {
		for _, p := range leg {
			if !isOnEarth(p) {
				return nil, fmt.Errorf("%s is not a longitude and a latitude in degrees", Text(p))
			}
		}
		if len(line) > 0 && len(leg) > 0 {
			end := line[len(line)-1]
			if gap := meters(end, leg[0]); gap > gapMeters {
				return nil, fmt.Errorf("leg %d starts at %s, %.0f m from where the one before ends: put the legs in the order and direction of travel, "+
					"or check one at a time with --leg", i+1, Text(leg[0]), gap)
			}
		}
		line = extend(line, leg)
	}
	if len(line) < 2 {
		return nil, errors.New("the route has fewer than two coordinates")
	}
	return line, nil
}

// extend appends points to a line, without repeating the one that they share.
func extend(line, points []geoauth.Point) []geoauth.Point {
	if len(line) > 0 && len(points) > 0 && line[len(line)-1] == points[0] {
		points = points[1:]
	}
	return append(line, points...)
}

func isOnEarth(p geoauth.Point) bool { return math.Abs(p[0]) <= 180 && math.Abs(p[1]) <= 90 }

// meters is a distance that is good for short ones.
func meters(a, b geoauth.Point) float64 {
	const metersPerDegree = 111_195
	return metersPerDegree * math.Hypot((a[0]-b[0])*math.Cos(a[1]*math.Pi/180), a[1]-b[1])
}

// Text writes a point as the parameters of a query have it.
func Text(p geoauth.Point) string {
	text, _ := json.Marshal(p) // no format gives a number that is not finite
	return strings.Trim(string(text), "[]")
}
