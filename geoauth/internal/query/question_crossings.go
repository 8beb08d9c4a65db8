package query

import (
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/crossing"
	"github.com/geoauth/gisd/geoauth/internal/layer"
)

var crossingsEndpoint = &endpoint{
	name:      "crossings",
	operation: "getCrossings",
	path:      "/crossings",
	summary:   "The features whose lines or outlines meet a segment or a line",
	heavy:     true,
	paged:     true,
	new:       func() question { return new(crossingsQuestion) },
}

var (
	toParameter   = positionParameter("to", "The end", "13.4,52.52").required()
	lineParameter = flagParameter("line", "Takes the whole line through from and to.")
)

type crossingsQuestion struct {
	from, to position
	line     flag
}

func (q *crossingsQuestion) bind() []binding {
	return []binding{{fromParameter, &q.from}, {toParameter, &q.to}, {lineParameter, &q.line}}
}

func (q *crossingsQuestion) check() error { return checkApart(q.from, q.to, toParameter) }

// checkApart requires two points to give a direction.
func checkApart(from, other position, name *Parameter) error {
	if from == other {
		return &ParamError{name.Name, `equals "from": give two different points`}
	}
	return nil
}

func (q *crossingsQuestion) answer(w *walk) { w.collection(func() { q.fill(w) }) }

// fill pages by edge, and gives each page the features of its edges.
func (q *crossingsQuestion) fill(w *walk) {
	var next *layer.Cursor
	edges := 0
	added := map[int]bool{}
	w.result.Name("edges").BeginArray()
	w.layer.Crossings(q.from.Point, q.to.Point, bool(q.line), w.q.cursor.Cursor, func(e crossing.Edge, at layer.Cursor) bool {
		if edges == int(w.q.limit) {
			next = new(at)
			return false
		}
		edges++
		rec := record.Open(w.r, e.Record)
		if !added[rec.Ordinal] {
			added[rec.Ordinal] = true
			w.add(rec)
		}
		w.result.BeginObject()
		w.result.Name("feature").Raw(rec.ID(w.r))
		w.result.Name("from").Point(e.From)
		w.result.Name("to").Point(e.To)
		w.result.EndObject()
		return true
	})
	w.result.EndArray()
	if next != nil {
		w.endPage(*next)
	}
}
