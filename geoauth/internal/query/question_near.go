package query

import (
	"errors"
	"fmt"
	"math"

	"github.com/geoauth/gisd/geoauth/internal/common/record"
)

var nearEndpoint = &endpoint{
	name:      "near",
	operation: "getNear",
	path:      "/near",
	summary:   "The nearest features of any type, or all within a distance, nearest first",
	heavy:     true,
	new:       func() question { return new(nearQuestion) },
}

// maxMeters is the length of the equator, rounded up. No two places are half as far apart.
const maxMeters = 40_100_000

var (
	metersParameter = &Parameter{
		Name:        "meters",
		Description: "The greatest distance, in metres.",
		Schema:      fmt.Sprintf(`{"type":"number","minimum":0,"maximum":%d}`, maxMeters),
		Example:     "500",
		form:        fmt.Sprint("metres from 0 to ", maxMeters),
	}
	nearKParameter = &Parameter{
		Name:        kParameter.Name,
		Description: "The most features wanted. Without it, all within meters, or without that too the nearest one.",
		Schema:      kParameter.Schema,
		Example:     kParameter.Example,
		form:        kParameter.form,
	}
)

type nearQuestion struct {
	point  position
	meters radius
	k      quantity // 0 for all
	filter condition
}

func (q *nearQuestion) bind() []binding {
	return q.filter.after(binding{pointParameter, &q.point}, binding{metersParameter, &q.meters}, binding{nearKParameter, &q.k})
}

func (q *nearQuestion) answer(w *walk) { w.collection(func() { q.fill(w) }) }

func (q *nearQuestion) fill(w *walk) {
	within, k := q.meters.meters, int(q.k)
	if !q.meters.given {
		within = math.Inf(1)
		k = max(k, 1)
	}
	more := false
	w.result.Name("meters").BeginArray()
	finished := w.near(w.typed(q.filter), q.point.Point, within, func(rec record.Record, meters float64) bool {
		if k > 0 && w.returned == k {
			more = true
			return false
		}
		if w.returned == maxLimit {
			// A part of all that was asked for would pass for the whole.
			w.r.Fail(&ParamError{"meters", fmt.Sprintf(
				"takes in more than %d features: give less than %s, or add k for only the nearest", maxLimit, formatNumbers(meters))})
		}
		w.add(rec)
		w.result.Number(meters)
		return q.meters.given || w.returned < k
	})
	if !finished {
		w.r.Fail(&ParamError{"meters", "leaves too much of the layer to search: give a smaller distance, or a smaller k"})
	}
	w.result.EndArray()
	if more {
		w.result.Name("more").Bool(true)
	}
}

type radius struct {
	meters float64
	given  bool
}

func (r *radius) parse(text string) error {
	var v [1]float64
	if _, err := parseNumbers(text, v[:]); err != nil {
		return err
	}
	if v[0] < 0 || v[0] > maxMeters {
		return errors.New("is out of range")
	}
	*r = radius{v[0], true}
	return nil
}

func (r *radius) String() string {
	if !r.given {
		return ""
	}
	return formatNumbers(r.meters)
}
