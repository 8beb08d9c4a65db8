package vectors_test

import (
	"bytes"
	"maps"
	"slices"
	"strings"
)

// lieInMembers keeps an honest proof, and lies in each member that no earlier answer on its route had.
// So every member of every kind of answer is lied about, whatever the seed.
func (s *suite) lieInMembers(t truth) {
	if len(t.Reply) > 32<<10 {
		return
	}
	route := routeOf.FindString(t.Request)
	if strings.Count(t.Request, "/") == 2 {
		route = "/description"
	}
	r := t.reply
	r.json = decode(t.proved())
	// tell sends r as it now stands, unless that lie has been told.
	tell := func(group, place string) {
		if key := route + place + group; !s.liedAbout[key] {
			s.liedAbout[key] = true
			r.json["proof"] = t.proof()
			s.expect(forged, group, t.vector, r.bytes())
			delete(r.json, "proof")
		}
	}
	var visit func(place string, v any, set func(any))
	visit = func(place string, v any, set func(any)) {
		defer set(v)
		switch v := v.(type) {
		case object:
			for _, name := range slices.Sorted(maps.Keys(v)) {
				member := v[name]
				delete(v, name)
				tell("each member dropped", place+"."+name)
				v[name] = member
				visit(place+"."+name, member, func(instead any) { v[name] = instead })
			}
			// Even names that are unproved elsewhere must be refused here.
			for _, name := range []string{"next", "links", "tiles"} {
				unproved := name == "links" && (place == "" || place == ".collections[]") || name == "tiles" && v["tilejson"] != nil
				if _, has := v[name]; !has && !unproved {
					v[name] = "x"
					tell("a member added to each object", place+"."+name)
					delete(v, name)
				}
			}
		case []any:
			if len(v) == 0 {
				return
			}
			visit(place+"[]", v[0], func(instead any) { v[0] = instead })
			set(v[:len(v)-1])
			tell("each list cut short", place)
			reversed := slices.Clone(v)
			if slices.Reverse(reversed); !bytes.Equal(marshal(reversed), marshal(v)) {
				set(reversed)
				tell("each list reversed", place)
			}
		default:
			set(s.mutate(v))
			tell("each value changed", place)
		}
	}
	visit("", r.json, func(any) {})

	if t.Body != nil && !s.liedAbout["body"] {
		s.liedAbout["body"] = true
		other := object{"type": "LineString", "coordinates": []point{{1, 2}, {3, 4}}}
		s.expect("other-question", "another body", t.vector, t.with("body", other).bytes())
		bare := t.clone()
		delete(bare.proof(), "body")
		s.expect("other-question altered", "another body", t.vector, bare.bytes())
	}
}
