package query

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
)

// The features of every route under this path are segments.
const networkPath = "/network/"

// onNetwork makes a route's answer a FeatureCollection, if the layer has a network.
func onNetwork(answer func(*walk, *network.Network)) func(*walk) {
	return func(w *walk) {
		if w.layer.Network == 0 {
			w.missing("network", "layer "+w.q.layer+" was not published as a network")
			return
		}
		collection(func(w *walk) { answer(w, network.Open(w.r, w.layer.Network)) })(w)
	}
}

// A trip is the junctions that "from" and "to" snap to.
type trip struct {
	*network.Network
	from, to network.Snap
	found    bool // false if the network is empty
}

// snapped is onNetwork for a question about two junctions.
func snapped(answer func(*walk, trip)) func(*walk) {
	return onNetwork(func(w *walk, n *network.Network) {
		t := trip{Network: n}
		t.from, t.found = n.Snap(w.q.point)
		t.to, _ = n.Snap(w.q.to)
		answer(w, t)
	})
}

// addEnd writes the members of the result for the end "from" or "to".
func (w *walk) addEnd(name string, end network.Snap, found bool) {
	w.result = append(append(append(w.result, '"'), name...), `":`...)
	if !found {
		w.result = append(w.result, "null,"...)
		return
	}
	w.result = append(append(append(appendNumbers(w.result, end.Point.X, end.Point.Y), `,"`...), name...), `_meters":`...)
	w.result = append(appendMeters(w.result, int(exact.Millimeters(end.Meters))), ',')
}

func (w *walk) addFlag(name string, value bool) {
	w.result = strconv.AppendBool(append(append(append(w.result, '"'), name...), `":`...), value)
	w.result = append(w.result, ',')
}

func appendMeters(dst []byte, millimeters int) []byte {
	return feature.AppendNumber(dst, float64(millimeters)/1000)
}

// addSegment puts a segment in the collection, drawn from its To if reversed.
func (w *walk) addSegment(s network.Segment, reversed bool) {
	w.out = append(s.Take(w.r, append(w.out, '{'), reversed, w.q.skipGeometry), `"type":"Feature"},`...)
	w.returned++
}

func (w *walk) connected(t trip) {
	w.addFlag("connected", t.found && t.Connected(t.from.Junction, t.to.Junction))
	w.addEnd("from", t.from, t.found)
	w.addEnd("to", t.to, t.found)
}

func (w *walk) biconnected(t trip) {
	var yes bool
	var why network.Separation
	if t.found {
		yes, why = t.Biconnected(t.from.Junction, t.to.Junction)
	}
	w.addFlag("biconnected", yes)
	w.addFlag("connected", why.Connected)
	w.addEnd("from", t.from, t.found)
	if why.Bridge != 0 {
		s := network.OpenSegment(w.r, why.Bridge)
		w.addSegment(s, s.From != t.from.Junction)
		id, _ := s.Road(w.r)
		w.result = fmt.Appendf(w.result, `"separator":{"segment":%s},`, id)
	} else if why.Connected && !yes {
		w.result = append(appendNumbers(append(w.result, `"separator":{"junction":`...), why.Junction.X, why.Junction.Y), "},"...)
	}
	w.addEnd("to", t.to, t.found)
}

func (w *walk) triconnected(t trip) {
	w.addEnd("from", t.from, t.found)
	w.addEnd("to", t.to, t.found)
	w.addFlag("triconnected", t.found && t.Triconnected(t.from.Junction, t.to.Junction))
}

func (w *walk) path(t trip) {
	var path network.Path
	var connected bool
	if yield := w.addSegment; t.found {
		if w.q.summary {
			yield = nil
		}
		path, connected = t.Path(t.from.Junction, t.to.Junction, yield)
	}
	w.addFlag("connected", connected)
	w.addEnd("from", t.from, t.found)
	if connected {
		w.result = fmt.Appendf(w.result, `"kinds":[%s],"meters":%s,"segments":%d,`,
			strings.Join(path.Kinds, ","), appendMeters(nil, path.Millimeters), path.Segments)
	}
	w.addEnd("to", t.to, t.found)
}
