package routefile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth"
)

// at follows names and indexes into a JSON value, and returns nil where they lead nowhere.
func at(value any, path ...any) any {
	for _, step := range path {
		object, _ := value.(map[string]any)
		items := list(value)
		value = nil
		if name, ok := step.(string); ok {
			value = object[name]
		} else if i, ok := step.(int); ok && i < len(items) {
			value = items[i]
		}
	}
	return value
}

func list(value any) []any {
	items, _ := value.([]any)
	return items
}

// pointOf returns nil unless both are numbers.
func pointOf(x, y any) *geoauth.Point {
	lon, lonOK := x.(float64)
	lat, latOK := y.(float64)
	if !lonOK || !latOK {
		return nil
	}
	return &geoauth.Point{lon, lat}
}

func positionOf(value any) *geoauth.Point { return pointOf(at(value, 0), at(value, 1)) }

func readJSON(value any) (*file, error) {
	if err := failureIn(value); err != nil {
		return nil, err
	}
	for _, name := range []string{"routes", "matchings", "trips"} {
		if at(value, name) != nil {
			return readOSRM(value, name), nil
		}
	}
	switch {
	case at(value, "trip") != nil:
		return readValhalla(value), nil
	case at(value, "paths") != nil:
		return readGraphHopper(value)
	case at(value, "type") != nil:
		return readGeoJSON(value), nil
	}
	return nil, errUnknown
}

// failureIn returns the error that a router sent in place of a route, if it did.
func failureIn(value any) error {
	if at(value, "result", "reachable") == false {
		return errors.New("it is gisd's answer that there is no route")
	}
	has := func(name string) bool { return at(value, name) != nil }
	if at(value, "code") == "Ok" || slices.ContainsFunc([]string{"trip", "paths", "features", "geometry", "coordinates"}, has) {
		return nil
	}
	for _, said := range []any{at(value, "message"), at(value, "error"), at(value, "error", "message"), at(value, "detail"), at(value, "code")} {
		if text, ok := said.(string); ok {
			return fmt.Errorf("it is a router's error, and no route: %.200q", text)
		}
	}
	return nil
}

// readOSRM prefers the steps, which are never simplified, to the overview, which by default is.
func readOSRM(value any, name string) *file {
	f := &file{name: "an OSRM reply", alternatives: name == "routes"}
	near := positionOf(at(value, "waypoints", 0, "location"))
	for _, found := range list(at(value, name)) {
		r := route{hints: hints{near: near}}
		if at(found, "legs", 0, "steps", 0, "geometry") == nil {
			r.legs = [][]any{{at(found, "geometry")}}
		} else {
			for _, leg := range list(at(found, "legs")) {
				r.legs = append(r.legs, each(at(leg, "steps"), "geometry"))
			}
		}
		f.routes = append(f.routes, r)
	}
	return f
}

// each returns one member of each object in an array.
func each(array any, name string) (members []any) {
	for _, item := range list(array) {
		members = append(members, at(item, name))
	}
	return members
}

func readValhalla(value any) *file {
	f := &file{name: "a Valhalla reply", alternatives: true}
	for _, trip := range append([]any{at(value, "trip")}, each(at(value, "alternates"), "trip")...) {
		start := at(trip, "locations", 0)
		r := route{hints: hints{usual: 6, near: pointOf(at(start, "lon"), at(start, "lat"))}}
		for _, shape := range each(at(trip, "legs"), "shape") {
			r.legs = append(r.legs, []any{shape})
		}
		f.routes = append(f.routes, r)
	}
	return f
}

func readGraphHopper(value any) (*file, error) {
	f := &file{name: "a GraphHopper reply", alternatives: true}
	for _, path := range list(at(value, "paths")) {
		bbox := at(path, "bbox")
		r := route{legs: [][]any{{at(path, "points")}}, hints: hints{usual: 5, mayHaveHeights: true}}
		r.near = positionOf(bbox)
		r.far = pointOf(at(bbox, 2), at(bbox, 3))
		if multiplier, ok := at(path, "points_encoded_multiplier").(float64); ok {
			r.stated = int(math.Round(math.Log10(max(multiplier, 1))))
			if r.stated < 1 || r.stated > 9 || math.Pow10(r.stated) != multiplier {
				return nil, errors.New("points_encoded_multiplier is not a power of ten: ask for points_encoded=false")
			}
		}
		f.routes = append(f.routes, r)
	}
	return f, nil
}

func readGeoJSON(value any) *file {
	f := &file{name: "GeoJSON"}
	var r route
	others := 0
	var collect func(any)
	collect = func(object any) {
		var inside []any
		switch at(object, "type") {
		case "FeatureCollection":
			inside = list(at(object, "features"))
		case "GeometryCollection":
			inside = list(at(object, "geometries"))
		case "Feature":
			inside = []any{at(object, "geometry")}
		case "MultiLineString":
			for _, coordinates := range list(at(object, "coordinates")) {
				r.legs = append(r.legs, []any{lineString(coordinates)})
			}
		case "LineString":
			r.legs = append(r.legs, []any{object})
		default:
			others++
		}
		for _, item := range inside {
			collect(item)
		}
	}
	collect(value)
	if at(value, "result", "reachable") != nil {
		f.name = "a route of gisd"
	}
	if others > 0 {
		f.remark = fmt.Sprintf("left out %d without a line", others)
	}
	if len(r.legs) == 0 {
		return f
	}
	// A route of gisd that starts or ends inside a segment has all of the segment as a feature.
	if part := at(value, "result", "first_part"); part != nil {
		r.legs[0] = []any{part}
	}
	if part := at(value, "result", "last_part"); part != nil {
		r.legs[len(r.legs)-1] = []any{part}
	}
	f.routes = []route{r}
	return f
}

func lineString(coordinates any) any {
	return map[string]any{"type": "LineString", "coordinates": coordinates}
}
