package vectors_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

func (s *suite) parks(name string) *site {
	x := s.newSite()
	ring := []point{{0, 0}, {4, 0}, {0, 4.5}, {0, 0}}
	x.publish("parks", []feature.Feature{
		newFeature(1, object{"area": 0, "big": 1.152921504606847e18, "name": name}, "Polygon", [][]point{ring}),
		newFeature(2, nil, "Point", point{9, 9}),
	}, source.Options{})
	return x
}

// formats respells an answer, its request and its nodes.
func (s *suite) formats() {
	x := s.parks("Green")
	t := x.answer(ask("parks", "/items?bbox=0,0,1,1"))
	honest := string(t.bytes())
	replace := func(reasons, group string, pairs ...string) {
		for pair := range slices.Chunk(pairs, 2) {
			if !strings.Contains(honest, pair[0]) {
				s.t.Fatalf("the answer has no %s", pair[0])
			}
			s.expect(reasons, group, t.vector, []byte(strings.Replace(honest, pair[0], pair[1], 1)))
		}
	}
	const self, zero, big = `"self"`, `"area":0`, "1152921504606847000"
	nested := func(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }

	s.expect("", "reformatted", t.vector, append(must(json.MarshalIndent(t.json, "\r", "\t")), '\n'))
	replace("", "reformatted",
		zero, `"area":-0.0`, zero, `"\u0061rea":0E+5`, zero, `"area":1e-400`, "4.5", "45e-1", "4.5", "4.50000000000000000001",
		big, "1152921504606846976", big, "1.152921504606847e18", "/", `\/`,
		zero+`,"big":`+big, `"big":`+big+","+zero,
		self, `"\ud83d\ude00"`, self, nested(105), self, `{"__proto__":1}`)
	replace("altered", "unsound JSON",
		zero, `"area":1,"area":0`, zero, `"area":0,"\u0061rea":0`, `{"features"`, `{"features":[],"features"`,
		zero, `"area":0,"__proto__":{"a":1}`, `{"features"`, `{"__proto__":{},"features"`, `"request"`, `"__proto__":null,"request"`,
		big, "1152921504606846977", self, "9007199254740993", self, "1e999", self, "01", self, "1.", self, "-", self, "+1", self, "NaN",
		self, `"\ud83d"`, self, `"\ude00\ud83d"`, self, "\"\xff\"", self, "\"\xed\xa0\x80\"", self, "\"\n\"", self, `"\x"`, self, `"\u12"`,
		self, "[1,]", self, `{"a":1,}`, self, `{a:1}`, self, "tru", self, "\u00a01", self, nested(106), self, nested(100_000),
		`{"features"`, "\uFEFF{\"features\"", `"request"`, `"body":null,"request"`, `"request"`, `"more":"","request"`)
	for _, text := range []string{"", "null", "[]", "{}", `{"proof":null}`, `{"proof":[]}`, honest + "{}", "[" + honest + "]", honest[:len(honest)-2], `"\`} {
		s.expect("altered", "no answer", t.vector, []byte(text))
	}
	for _, name := range []string{"features", "result", "type", "collections", "tiles", "proof"} {
		for _, value := range []any{nil, 1, "Feature", []any{1}, []any{nil}, []any{[]any{}}, []any{object{}}, object{"id": 1}} {
			r := t.clone()
			r.json[name] = value
			s.expect(forged, "a member of another type", t.vector, r.bytes())
		}
	}

	respelled := map[string][]string{
		"": {
			"bbox=-0,0.,%2B1,1e0", "bbox=0,0,-5,1,1,5&f=json", "limit=01000&&b%62ox=0%2C0,1,1&skipGeometry=false",
			"bbox=0,0,1,1" + strings.Repeat("0", 900) + "e-900",
		},
		"other-question": {
			"bbox=0,0,1,1.0000000000000002", "bbox=0,0,1,1&limit=999", "bbox=0,0,1,1&skipGeometry=true", "bbox=0,0,1,1&datetime=2020-01-01", "",
		},
		"altered": {
			"bbox=0,0,1,1&bbox=0,0,1,1", "bbox=0,0,1,1&other=1", "bbox=0,0,1,0x1", "bbox=0,0,1,+1", "bbox=0,,1,1", "bbox=0,0,1,1,1", "bbox=0,0,1,91",
			"bbox=0,2,1,1", "bbox=0,0,1,1&f=html", "bbox=0,0,1,1&limit=0", "bbox=0,0,1,1&cursor=AQAAAAAA", "bbox=0,0,1,1&cursor=", "bbox=%zz",
		},
	}
	for _, reasons := range slices.Sorted(maps.Keys(respelled)) {
		for _, query := range respelled[reasons] {
			s.expect(reasons, "a request respelled", t.vector, t.with("request", "/collections/p%61rks/items?"+query).bytes())
		}
	}

	nodes := t.nodes()
	leaf, wrap := []byte{2, 9, 0}, []byte{4, 9, 0}
	for _, hostile := range [][]byte{
		{}, {1}, {1, 0}, {1, 0, 1, 0}, {1, 0, 4, 9, 0}, {1, 0, 3, 9, 99}, nodes[:len(nodes)-1],
		slices.Concat([]byte{2}, nodes[1:]),
		slices.Concat([]byte{1, 0x80, 0}, nodes[2:]),
		slices.Concat([]byte{1, 1, 0}, nodes[2:]),
		slices.Concat(nodes, leaf),
		slices.Concat(nodes[:2], leaf, nodes[2:]),
		slices.Concat([]byte{1}, bytes.Repeat([]byte{0xff}, 7), []byte{0x0f}),
		slices.Concat([]byte{1, 0, 2, 9}, bytes.Repeat([]byte{0x80}, 200), []byte{1}),
		slices.Concat(nodes, bytes.Repeat(wrap, 50_000)),
		// 2^1000 paths lead to its leaf.
		slices.Concat([]byte{1, 0}, leaf, doubling(1000)),
	} {
		s.expect(forged, "hostile nodes", t.vector, t.with("nodes", hostile).bytes())
	}
	for _, text := range []any{"!" + t.proof()["nodes"].(string)[1:], t.proof()["nodes"].(string) + "=", "é===", 1} {
		s.expect("altered", "hostile nodes", t.vector, t.with("nodes", text).bytes())
	}
}

// doubling returns steps that each make a parent of the last node and of that node again.
func doubling(depth uint64) (steps []byte) {
	for i := range depth {
		steps = append(binary.AppendUvarint(append(steps, 1), i), 6, 9, 0)
	}
	return steps
}
