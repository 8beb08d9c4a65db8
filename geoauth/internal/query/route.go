package query

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/routing"
)

const (
	checkPath = networkPath + "check"

	defaultTolerance = 1
	maxTolerance     = 50
	maxCoordinates   = 50_000
)

func (w *walk) shortestRoute(t trip) {
	var millimeters int
	var reachable bool
	if t.found {
		millimeters, reachable = routing.On(w.r, t.Network).Shortest(t.from.Junction, t.to.Junction, w.addSegment)
	}
	w.addEnd("from", t.from, t.found)
	if reachable {
		w.result = append(appendMeters(append(w.result, `"meters":`...), millimeters), ',')
	}
	w.addFlag("reachable", reachable)
	w.addEnd("to", t.to, t.found)
}

func (w *walk) checkLine(n *network.Network) {
	v, ok := routing.On(w.r, n).Check(w.q.posted, w.q.tolerance)
	switch {
	case !ok:
		w.r.Fail(&ParamError{"tolerance", "takes in too many roads along this line: give a smaller one, or check the line in parts"})
	case v.Reason != "":
		w.result = fmt.Appendf(w.result, `"fault":{"index":%d,"reason":"%s"},`, v.Index, v.Reason)
	default:
		w.result = fmt.Appendf(w.result, `"meters":%s,"shortest_meters":%s,`, appendMeters(nil, v.Millimeters), appendMeters(nil, v.Shortest))
	}
	w.addFlag("valid", v.Reason == "")
}

var toleranceParam = param{"tolerance", fmt.Sprint("metres from 0 to ", maxTolerance), func(q *Query, text string) error {
	var v [1]float64
	_, err := parseNumbers(text, v[:])
	if q.tolerance = v[0]; err == nil && (v[0] < 0 || v[0] > maxTolerance) {
		err = errors.New("is out of range")
	}
	return err
}, func(q *Query) string {
	if q.tolerance == defaultTolerance {
		return ""
	}
	return numbers(q.tolerance)
}}

// parseBody reads what is posted with the question.
func (q *Query) parseBody(body []byte) (err error) {
	const wanted = "post a GeoJSON LineString, bare or in a Feature"
	switch {
	case q.route.path != checkPath && len(body) > 0:
		return &ParamError{"body", "is not taken by this route: send none"}
	case q.route.path != checkPath:
		return nil
	case len(body) == 0:
		return &ParamError{"body", "is missing: " + wanted}
	}
	if q.body, err = canonical(bytes.TrimPrefix(body, []byte("\ufeff"))); err == nil {
		// An answer repeats it two levels down, and must still be readable.
		_, _, err = feature.AppendCanonical(nil, fmt.Appendf(nil, "[[%s]]", q.body))
	}
	if err != nil {
		return &ParamError{"body", fmt.Sprintf("cannot be read, as %v: %s", err, wanted)}
	}
	geometry := q.body
	if string(member(geometry, "type")) == `"Feature"` {
		geometry = member(geometry, "geometry")
	}
	switch kind := member(geometry, "type"); {
	case bytes.HasPrefix(geometry, []byte(`"`)):
		return &ParamError{"body", "holds a string, perhaps an encoded polyline: " + wanted}
	case kind == nil:
		return &ParamError{"body", "holds no GeoJSON geometry: " + wanted}
	case string(kind) != `"LineString"`:
		return &ParamError{"body", fmt.Sprintf("is of type %.40s: %s", kind, wanted)}
	}
	return q.parseLine(member(geometry, "coordinates"))
}

// parseLine reads the coordinates of a LineString, and ignores their heights.
func (q *Query) parseLine(coordinates []byte) error {
	for position := range elements(coordinates) {
		if len(q.posted) == maxCoordinates {
			return &ParamError{"body", fmt.Sprintf("has more than %d coordinates: check the line in parts", maxCoordinates)}
		}
		var v [4]float64
		n, err := parseNumbers(string(bytes.TrimSuffix(position[1:], []byte("]"))), v[:])
		p := feature.Point{X: v[0], Y: v[1]}
		if err != nil || n < 2 {
			err = errors.New("is not a position")
		} else {
			err = onEarth(p)
		}
		if err != nil {
			return &ParamError{"body", fmt.Sprintf("has %.60s at index %d, which %v: give [longitude,latitude] in degrees", position, len(q.posted), err)}
		}
		q.posted = append(q.posted, p)
	}
	if len(q.posted) < 2 {
		return &ParamError{"body", "has fewer than two coordinates: give at least the line's start and its end"}
	}
	return nil
}
