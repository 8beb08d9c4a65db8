package vectors_test

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

// forest returns a proof's opened forest.
func (p proof) forest() *node {
	return p.opened[slices.IndexFunc(p.opened, func(n *node) bool { return n.kind == 24 })]
}

// forests tells the lies that hints allow. Each proof has just the nodes that its hints lead through,
// and each result is what they would give, so only the check of the hint itself can refuse it.
func (s *suite) forests() {
	x := s.newSite()
	var roads []feature.Feature
	for id, line := range [][]point{
		{{0, 0}, {1, 0}}, {{0, 0}, {0.5, 1}, {1, 0}}, {{0, 0}, {0.5, -1}, {1, 0}}, // three ways between two junctions
		{{5, 0}, {6, 0}}, {{6, 0}, {6, 1}}, {{6, 1}, {5, 1}}, {{5, 1}, {5, 0}}, // a square apart from them
	} {
		roads = append(roads, newFeature(id, nil, "LineString", line))
	}
	x.publish("roads", roads, source.Options{Network: true})
	answer := func(query, from, to string) truth {
		return x.answer(ask("roads", "/network/%s?from=%s&to=%s", query, from, to))
	}
	tell := func(group string, t truth, p proof, member string, value bool) {
		r := t.clone().with("nodes", p.encode())
		r.json["result"].(object)[member] = value
		s.expect(forged, group, t.vector, r.bytes())
	}

	apart, together := answer("connected", "0,0", "5,0"), answer("connected", "0,0", "1,0").parse()
	p := apart.parse()
	p.hints, *p.forest() = together.hints, *together.forest()
	tell("the way to another vertex", apart, p, "connected", true)

	// The square's opposite corners are no pair, and the proof of that lists every id.
	threeWays, ids := answer("triconnected", "0,0", "1,0"), answer("triconnected", "5,0", "6,1").parse().forest().children[0]
	for _, vertex := range ids.children[0].children {
		vertex.pruned = true
	}
	for victim := range len(threeWays.parse().opened) {
		p := threeWays.parse()
		p.hints[2], p.forest().children[0] = nil, ids
		p.opened[victim].pruned = victim < len(p.opened)-1
		tell("a vertex said to be missing", threeWays, p, "triconnected", false)
	}
}
