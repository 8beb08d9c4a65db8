package query

import (
	"github.com/geoauth/gisd/geoauth/feature"
)

var envelopesEndpoint = &endpoint{
	name:      "envelopes",
	operation: "getEnvelopes",
	path:      "/envelopes",
	summary:   "The features whose bounding box holds a point or meets a box; give one of the two",
	heavy:     true,
	paged:     true,
	new:       func() question { return new(envelopesQuestion) },
}

type envelopesQuestion struct {
	point position
	box   box
}

func (q *envelopesQuestion) bind() []binding {
	return []binding{{optionalPoint, &q.point}, {boxParameter, &q.box}}
}

func (q *envelopesQuestion) check() error {
	if q.point.given == q.box.given {
		return &ParamError{"bbox", `or "point" must be given, and not both`}
	}
	return nil
}

func (q *envelopesQuestion) answer(w *walk) {
	within := q.box.Box
	if q.point.given {
		within = feature.BoxOf(q.point.Point)
	}
	w.collection(func() { w.layer.Envelopes(within, w.q.cursor.Cursor, w.page) })
}
