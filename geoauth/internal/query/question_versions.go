package query

import (
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/layer"
)

var versionsEndpoint = &endpoint{
	name:      "versions",
	operation: "getVersions",
	path:      "/versions",
	summary:   "The version and the time of each state that is kept of the layer, newest first",
	paged:     true,
	new:       func() question { return versionsQuestion{} },
}

type versionsQuestion struct{}

func (versionsQuestion) bind() []binding { return nil }

// answer begins at the state asked about. A cursor's place is the number of states on the pages before.
func (versionsQuestion) answer(w *walk) {
	newest := w.State.Index
	if !w.q.past.asked() {
		if !w.openHistory() {
			return
		}
		newest = w.history.Earlier.Len()
	}
	w.collection(func() {
		if w.history.Keep == 0 {
			w.result.Name("keepSeconds").Null()
		} else {
			w.result.Name("keepSeconds").Int(int(w.history.Keep))
		}
		from := w.q.cursor.Mark.Place
		to := from + min(int(w.q.limit), newest+1-from)
		if to <= newest {
			w.endPage(layer.Cursor{Mark: ortho.Mark{Place: to}})
		}
		w.result.Name("versions").BeginArray()
		for place := from; place < to; place++ {
			writeMark(&w.result, w.history.At(newest-place).Start)
		}
		w.result.EndArray()
	})
}
