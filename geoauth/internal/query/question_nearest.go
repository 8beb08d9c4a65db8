package query

import (
	"fmt"
	"strconv"

	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
)

var nearestEndpoint = &endpoint{
	name:      "nearest",
	operation: "getNearest",
	path:      "/nearest",
	summary:   "The nearest point features on the sphere, nearest first",
	heavy:     true,
	new:       func() question { return new(nearestQuestion) },
}

var kParameter = &Parameter{
	Name:        "k",
	Description: "How many features to find.",
	Schema:      fmt.Sprintf(`{"type":"integer","minimum":1,"maximum":%d}`, maxLimit),
	Default:     "1",
	Example:     "3",
	form:        fmt.Sprint("a whole number from 1 to ", maxLimit),
}

type nearestQuestion struct {
	point position
	k     quantity
}

func (q *nearestQuestion) bind() []binding {
	return []binding{{pointParameter, &q.point}, {kParameter, &q.k}}
}

func (q *nearestQuestion) answer(w *walk) {
	w.collection(func() {
		w.result.Name("meters").BeginArray()
		w.layer.Nearest(q.point.Point, func(rec record.Record, meters float64) bool {
			w.add(rec)
			w.result.Number(exact.Millimeters(meters) / 1000)
			return w.returned < int(q.k)
		})
		w.result.EndArray()
	})
}

// A quantity is how many features are wanted. Fewer would be another answer, so it is never clamped.
type quantity int

func (k *quantity) parse(text string) error {
	n := parseCount(text)
	if n < 1 || n > maxLimit {
		return errForm
	}
	*k = quantity(n)
	return nil
}

func (k *quantity) String() string {
	if *k == 0 {
		return ""
	}
	return strconv.Itoa(int(*k))
}
