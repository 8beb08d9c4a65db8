package query

import (
	"fmt"

	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/crossing"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func (w *walk) locate() {
	for _, rec := range w.layer.Locate(w.q.point) {
		w.add(rec)
	}
}

// page adds a feature to the page, or ends the page at it. So a page has a
// next one only if there is more.
func (w *walk) page(ref hashdag.Ref, at layer.Cursor) bool {
	if w.returned == w.q.limit {
		w.endPage(at)
		return false
	}
	w.add(record.Open(w.r, ref))
	return true
}

// endPage writes "next", which is the last member of a result.
func (w *walk) endPage(at layer.Cursor) {
	w.Next = formatCursor(w.version, at)
	w.result = fmt.Appendf(w.result, `"next":"%s",`, w.Next)
}

func (w *walk) items() {
	if w.q.has("bbox") {
		w.layer.Items(w.q.box, w.q.cursor, w.page)
	} else {
		w.layer.All(w.q.cursor, w.page)
	}
}

func (w *walk) envelopes() {
	box := w.q.box
	if w.q.has("point") {
		box = exact.Span(w.q.point, w.q.point)
	}
	w.layer.Envelopes(box, w.q.cursor, w.page)
}

// crossings pages by edge, and gives each page the features of its edges.
func (w *walk) crossings() {
	w.result = append(w.result, `"edges":[`...)
	var next *layer.Cursor
	edges, added := 0, map[int]bool{}
	w.layer.Crossings(w.q.point, w.q.to, w.q.line, w.q.cursor, func(e crossing.Edge, at layer.Cursor) bool {
		if edges++; edges > w.q.limit {
			next = new(at)
			return false
		}
		rec := record.Open(w.r, e.Record)
		if !added[rec.Ordinal] {
			added[rec.Ordinal] = true
			w.add(rec)
		}
		w.result = append(append(w.result, `{"feature":`...), rec.ID(w.r)...)
		w.result = appendNumbers(append(w.result, `,"from":`...), e.From.X, e.From.Y)
		w.result = append(appendNumbers(append(w.result, `,"to":`...), e.To.X, e.To.Y), "},"...)
		return true
	})
	if w.result = append(closeWith(w.result, ']'), ','); next != nil {
		w.endPage(*next)
	}
}

func (w *walk) ray() {
	hit, found := w.layer.Ray(w.q.point, w.q.to)
	for _, rec := range found {
		w.add(rec)
	}
	if w.result = append(w.result, `"point":`...); len(found) == 0 {
		w.result = append(w.result, "null"...)
	} else {
		w.result = appendNumbers(w.result, hit.X, hit.Y)
	}
}

func (w *walk) nearest() {
	var distances []float64
	w.layer.Nearest(w.q.point, func(rec record.Record, meters float64) bool {
		w.add(rec)
		distances = append(distances, exact.Millimeters(meters)/1000)
		return len(distances) < w.q.k
	})
	w.result = appendNumbers(append(w.result, `"meters":`...), distances...)
}

func (w *walk) count() {
	w.result = fmt.Appendf(w.result, `"count":%d`, w.layer.Count(w.q.box))
}
