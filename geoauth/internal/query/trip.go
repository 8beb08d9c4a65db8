package query

import (
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
)

var (
	startParameter = positionParameter("from", "The start, which snaps to the nearest junction", "11.9665,57.7045").required()
	endParameter   = positionParameter("to", "The end, which snaps to the nearest junction", "11.9795,57.6975").required()
)

// ends are the parameters of every question about two places on a road network.
type ends struct{ from, to position }

func (e *ends) bind() []binding { return []binding{{startParameter, &e.from}, {endParameter, &e.to}} }

// A trip is the junctions that the ends snap to.
type trip struct {
	*network.Network
	from, to network.Snap
	found    bool // false if the network is empty
}

// onNetwork writes a FeatureCollection, if the layer has a network.
func (w *walk) onNetwork(fill func(*network.Network)) {
	if w.layer.Network == 0 {
		w.missing("network", "layer "+w.layerName()+" was not published as a network")
		return
	}
	w.collection(func() { fill(network.Open(w.r, w.layer.Network)) })
}

// onTrip is onNetwork for a question about two junctions, which it puts in the result.
func (w *walk) onTrip(e ends, fill func(trip)) {
	w.onNetwork(func(n *network.Network) {
		t := trip{Network: n}
		t.from, t.found = n.Snap(e.from.Point)
		t.to, _ = n.Snap(e.to.Point)
		if t.found {
			w.writeEnd("from", "from_meters", t.from)
			w.writeEnd("to", "to_meters", t.to)
		} else {
			w.result.Name("from").Null()
			w.result.Name("to").Null()
		}
		fill(t)
	})
}

func (w *walk) writeEnd(name, distanceName string, end network.Snap) {
	w.result.Name(name).Point(end.Point)
	w.writeLength(distanceName, int(exact.Millimeters(end.Meters)))
}

// writeLength puts a length in the result, in metres.
func (w *walk) writeLength(name string, millimeters int) {
	w.result.Name(name).Number(float64(millimeters) / 1000)
}

// addSegment puts a segment in the collection, drawn from its To if reversed.
func (w *walk) addSegment(s network.Segment, reversed bool) {
	w.addMembers(func(dst []byte) []byte { return s.Take(w.r, dst, reversed, bool(w.q.skipGeometry)) })
}
