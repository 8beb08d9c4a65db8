package vectors_test

import (
	"bytes"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

func (s *suite) tiles() {
	x, top := s.newSite(), 4
	l := lattice{s, point{-170, -88}, point{14, 11}, 16}
	// The square fills whole tiles, and the east stays empty.
	square := newFeature("square", object{"name": "sea"}, "Polygon", [][]point{{{60, -80}, {140, -80}, {140, 5}, {60, 5}, {60, -80}}})
	x.publish("map", append(l.features(12), square), source.Options{MaxZoom: &top})
	x.publish("blank", nil, source.Options{MaxZoom: &top})
	x.publish("untiled", nil, source.Options{})

	questions := []question{ask("map", ""), ask("map", "/tiles/4/12/9.mvt"), ask("map", "/tiles/4/15/0.mvt")}
	for _, layer := range []string{"map", "blank", "untiled", "none"} {
		questions = append(questions, ask(layer, "/tiles.json"), ask(layer, "/tiles/0/0/0.mvt"))
	}
	for i := range 48 {
		z := 1 + i%(top+1)
		questions = append(questions, ask("map", "/tiles/%d/%d/%d.mvt", z, s.IntN(1<<z), s.IntN(1<<z)))
	}
	for _, t := range x.cover("tiles", questions)[:24] {
		s.lieInTile(t)
	}
	x.edit("map", []feature.Feature{l.feature(0)}, "square")
	x.cover("tiles behind an edit", questions[:6])
}

func (s *suite) lieInTile(t truth) {
	tell := func(group string, reply []byte) { s.expect("other-question "+forged, group, t.vector, reply) }
	if t.header == nil {
		tell("an answer dressed as a tile", reply{t.json, []byte("\x78\x02\x0a\x03map\x28\x80\x20"), nil}.bytes())
		return
	}
	emptyFeature := []byte{0x12, 0}
	tell("a tile's answer alone", marshal(t.json))
	tell("a tile without its proof", t.plain())
	tell("a tile cut short", t.Reply[:len(t.Reply)-1])
	tell("a second layer", slices.Concat(t.Reply, t.plain()))
	tell("a feature after the proof", sized([]byte{0x1a}, slices.Concat((&reader{t.Reply[1:]}).sized(), emptyFeature)))
	tell("a feature added to a tile", reply{t.json, t.header, slices.Concat(t.content, emptyFeature)}.bytes())
	tell("a tile renamed", reply{t.json, bytes.Replace(t.header, []byte("a"), []byte("o"), 1), t.content}.bytes())
	tell("a tile rescaled", reply{t.json, append(slices.Clone(t.header[:len(t.header)-1]), 0x10), t.content}.bytes())
	if len(t.content) == 0 {
		return
	}
	changed := t.clone()
	changed.content[s.IntN(len(t.content))] ^= 1
	tell("a tile changed", changed.bytes())
	for _, hide := range []func(int, *node){func(_ int, n *node) { n.pruned = n.named >= 0 }, func(_ int, n *node) { n.named = -1 }} {
		emptied := t.with("nodes", t.rewrite(hide))
		emptied.content = nil
		tell("a tile emptied", emptied.bytes())
	}
}
