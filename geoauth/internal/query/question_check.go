package query

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/routing"
)

var checkEndpoint = &endpoint{
	name:      "check",
	operation: "checkRoute",
	path:      "/network/check",
	summary:   "Whether a posted LineString follows the roads, and its length beside the shortest",
	heavy:     true,
	new:       func() question { return new(checkQuestion) },
}

const (
	maxTolerance   = 50
	maxCoordinates = 50_000
)

var toleranceParameter = &Parameter{
	Name:        "tolerance",
	Description: "How many metres a coordinate may lie from the road.",
	Schema:      fmt.Sprintf(`{"type":"number","minimum":0,"maximum":%d}`, maxTolerance),
	Default:     "1",
	Example:     "2",
	form:        fmt.Sprint("metres from 0 to ", maxTolerance),
}

type checkQuestion struct {
	tolerance tolerance
	profile   profileName
	line      []feature.Point
}

func (q *checkQuestion) bind() []binding {
	return []binding{{toleranceParameter, &q.tolerance}, {profileParameter, &q.profile}}
}

func (q *checkQuestion) answer(w *walk) {
	if _, roads, ok := w.openRoads(q.profile); ok {
		w.collection(func() { q.fill(w, roads) })
	}
}

func (q *checkQuestion) fill(w *walk, roads *routing.Roads) {
	verdict, ok := roads.Check(q.line, float64(q.tolerance))
	if !ok {
		w.r.Fail(&ParamError{"tolerance", "takes in too many roads along this line: give a smaller one, or check the line in parts"})
	}
	valid := verdict.Reason == ""
	w.result.Name("valid").Bool(valid)
	if valid {
		q.writeMeasures(w, verdict)
		return
	}
	w.result.Name("fault").BeginObject()
	w.result.Name("index").Int(verdict.Index)
	w.result.Name("reason").String(verdict.Reason)
	w.result.EndObject()
}

func (q *checkQuestion) writeMeasures(w *walk, verdict routing.Verdict) {
	w.writeLength("meters", verdict.Millimeters)
	if verdict.Shortest != routing.NoRoute {
		w.writeLength("shortest_meters", verdict.Shortest)
	}
	if q.profile == "" {
		return
	}
	w.writeTime("seconds", verdict.Milliseconds)
	if verdict.Quickest != routing.NoRoute {
		w.writeTime("best_seconds", verdict.Quickest)
	}
}

func (*checkQuestion) wantsBody() string { return "post a GeoJSON LineString, bare or in a Feature" }

func (q *checkQuestion) readBody(geometry []byte) error {
	if string(feature.Member(geometry, "type")) == `"Feature"` {
		geometry = feature.Member(geometry, "geometry")
	}
	switch kind := feature.Member(geometry, "type"); {
	case bytes.HasPrefix(geometry, []byte(`"`)):
		return errors.New("holds a string, perhaps an encoded polyline: " + q.wantsBody())
	case kind == nil:
		return errors.New("holds no GeoJSON geometry: " + q.wantsBody())
	case string(kind) != `"LineString"`:
		return fmt.Errorf("is of type %.40s: %s", kind, q.wantsBody())
	}
	for text := range feature.Elements(feature.Member(geometry, "coordinates")) {
		if len(q.line) == maxCoordinates {
			return fmt.Errorf("has more than %d coordinates: check the line in parts", maxCoordinates)
		}
		p, err := readPosition(text)
		if err != nil {
			return fmt.Errorf("has %.60s at index %d, which %w: give [longitude,latitude] in degrees", text, len(q.line), err)
		}
		q.line = append(q.line, p)
	}
	if len(q.line) < 2 {
		return errors.New("has fewer than two coordinates: give at least the line's start and its end")
	}
	return nil
}

// readPosition reads a position in canonical JSON, and ignores its height.
func readPosition(text []byte) (feature.Point, error) {
	var v [4]float64
	n, err := parseNumbers(string(bytes.TrimSuffix(text[1:], []byte("]"))), v[:])
	if err != nil || n < 2 {
		return feature.Point{}, errors.New("is not a position")
	}
	p := feature.Point{X: v[0], Y: v[1]}
	return p, onEarth(p)
}

// A tolerance is in metres.
type tolerance float64

func (t *tolerance) parse(text string) error {
	var v [1]float64
	if _, err := parseNumbers(text, v[:]); err != nil {
		return err
	}
	if v[0] < 0 || v[0] > maxTolerance {
		return errors.New("is out of range")
	}
	*t = tolerance(v[0])
	return nil
}

func (t *tolerance) String() string { return formatNumbers(float64(*t)) }
