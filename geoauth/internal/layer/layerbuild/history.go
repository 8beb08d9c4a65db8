package layerbuild

import (
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/history"
	"github.com/geoauth/gisd/geoauth/internal/history/historybuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Stamp says where the state that a write makes begins.
type Stamp struct {
	Version uint64
	// Time gives milliseconds since 1970. It is called only for a layer with a history, once the slow work is done.
	Time func() int64
}

// WithHistory writes a layer with another history.
func WithHistory(r *hashdag.Reader, w *hashdag.Writer, l *layer.Layer, h history.History) hashdag.Link {
	d := draftOf(r, l)
	d.parts[format.PartHistory] = historybuild.Write(r, w, h)
	return d.write(w)
}

// advance returns the layer's history, with the layer as it stands as the last of its earlier states.
// That node is written without its history, or each state would hold on to all before it for ever.
func (e *editor) advance(w *hashdag.Writer, at Stamp) history.History {
	ended := draftOf(e.r, e.Layer)
	ended.parts[format.PartHistory] = hashdag.Link{}
	next := history.Mark{Version: at.Version, Time: at.Time()}
	return historybuild.Advance(e.r, history.Open(e.r, e.History), ended.write(w), next)
}
