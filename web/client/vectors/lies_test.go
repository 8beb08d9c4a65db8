package vectors_test

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
)

// lie adds forgeries of an honest answer. Most keep the signed label, so only a walk can tell.
func (s *suite) lie(t truth) {
	p := t.parse()
	s.expect("", "rewritten without a change", t.vector, t.with("nodes", p.encode()).bytes())
	victim := s.IntN(len(p.opened))
	s.expect(forged, "a node withheld", t.vector, t.with("nodes", t.rewrite(func(i int, n *node) { n.pruned = i == victim })).bytes())

	changed := t.clone()
	changed.json = s.mutate(decode(t.proved())).(object)
	changed.json["proof"] = t.proof()
	s.expect(forged, "a value changed", t.vector, changed.bytes())

	if len(p.hints) > 0 {
		s.lieInHints(t)
	}
	if features, _ := t.json["features"].([]any); len(features) > 0 {
		s.lieInFeatures(t, features)
	}
}

// mutate changes, drops or adds one value somewhere in v.
func (s *suite) mutate(v any) any {
	switch v := v.(type) {
	case object:
		names := slices.Sorted(maps.Keys(v))
		if v["result"] != nil && s.IntN(2) == 0 {
			names = []string{"result"}
		}
		if choice := s.IntN(10); len(names) == 0 || choice == 0 {
			v["extra"] = 1
		} else if name := names[s.IntN(len(names))]; choice == 1 {
			delete(v, name)
		} else {
			v[name] = s.mutate(v[name])
		}
		return v
	case []any:
		if len(v) == 0 {
			return []any{nil}
		}
		i := s.IntN(len(v))
		v[i] = s.mutate(v[i])
		return v
	case json.Number:
		return json.Number(strconv.FormatFloat(must(v.Float64())*1.000001+0.001, 'e', -1, 64))
	case string:
		return v + "x"
	case bool:
		return !v
	}
	return false
}

func (s *suite) lieInHints(t truth) {
	p := t.parse()
	honest, i := p.hints, s.IntN(len(p.hints))
	flipped := append([]byte(nil), honest[i]...)
	if len(flipped) == 0 {
		flipped = []byte{0}
	}
	flipped[s.IntN(len(flipped))] ^= 1 << s.IntN(8)
	for _, instead := range [][][]byte{{}, {nil}, {flipped}, {honest[i], honest[i]}, {append(honest[i], 0)}, {honest[(i+1)%len(honest)]}} {
		if p.hints = slices.Concat(honest[:i], instead, honest[i+1:]); !slices.EqualFunc(p.hints, honest, bytes.Equal) {
			s.expect(forged, "a false hint", t.vector, t.with("nodes", p.encode()).bytes())
		}
	}
}

func (s *suite) lieInFeatures(t truth, features []any) {
	each := len(t.payloads()) / len(features)
	tell := func(group string, features []any, change func(int, *node)) {
		r := t.with("nodes", t.rewrite(change))
		r.json["features"], r.json["numberReturned"] = features, len(features)
		s.expect(forged, group, t.vector, r.bytes())
	}
	last := len(features) - 1
	tell("a feature withheld", features[:last], func(_ int, n *node) { n.pruned = n.named >= each*last })
	tell("a feature moved into the proof", features[:last], func(_ int, n *node) {
		if n.named >= each*last {
			n.named = -1
		}
	})
	tell("a feature repeated", append(slices.Clone(features), features[0]), func(int, *node) {})
	forgery := s.mutate(decode(marshal(features[last])))
	tell("a feature changed beside a true copy", append(slices.Clone(features[:last]), forgery), func(_ int, n *node) { n.named = -1 })
	if last > 0 && !bytes.Equal(marshal(features[0]), marshal(features[1])) {
		tell("features exchanged", slices.Concat(features[1:2], features[:1], features[2:]), func(_ int, n *node) {
			if n.named >= 0 && n.named < 2*each {
				n.named = (n.named + each) % (2 * each)
			}
		})
	}
}

// substitute passes off the honest answer to another question, of the same version, as that of t.
func (s *suite) substitute(t, other truth) {
	if len(other.Reply) > 8<<10 || bytes.Equal(t.Want.Document, other.Want.Document) && bytes.Equal(t.Want.Tile, other.Want.Tile) {
		return
	}
	s.expect("other-question altered", "another answer", t.vector, other.Reply)
	relabelled := other.with("request", t.Request)
	if delete(relabelled.proof(), "body"); t.Body != nil {
		relabelled.proof()["body"] = t.Body
	}
	s.expect("other-question "+forged, "another answer under this request", t.vector, relabelled.bytes())

	p, q := t.parse(), other.parse()
	for _, n := range q.opened {
		n.named = -1
	}
	if graft(p.opened[len(p.opened)-1], q.opened[len(q.opened)-1]) {
		s.expect("altered", "more nodes than are needed", t.vector, t.with("nodes", p.encode()).bytes())
	}
}
