package vectors_test

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/tiles"
)

// A site is a source and an honest mirror of it.
type site struct {
	*suite
	source.Source
}

func (s *suite) newSite() *site {
	x := &site{s, source.Source{Store: must(store.Open(s.t.TempDir())), Key: must(source.GenerateKey("maps.example")), Tiler: tiles.Render}}
	s.t.Cleanup(x.Store.Close)
	return x
}

func (x *site) publish(layer string, features []feature.Feature, o source.Options) source.Receipt {
	o.NoTiles = o.MaxZoom == nil
	return must(x.Publish(x.t.Context(), layer, features, o))
}

func (x *site) edit(layer string, put []feature.Feature, remove ...string) {
	must(x.Edit(x.t.Context(), layer, put, remove, source.Options{}))
}

type question struct{ request, body string }

func ask(layer, format string, args ...any) question {
	return question{request: "/collections/" + url.PathEscape(layer) + fmt.Sprintf(format, args...)}
}

// A truth is an honest answer.
type truth struct {
	vector
	reply
	next *question
}

func (x *site) answer(asked question) truth {
	var body []byte
	if asked.body != "" {
		body = []byte(asked.body)
	}
	q := must(geoauth.ParseQuery(asked.request, body))
	snap := must(x.Store.Current())
	defer snap.Release()
	given := must(snap.Answer(nil, q, func(dst []byte, _, _ string) []byte { return append(dst, `[{"rel":"self"}]`...) }))
	t := truth{reply: split(given.Body)}
	t.vector = vector{
		Request: asked.request, Body: body, Reply: given.Body, Keys: []string{x.Key.Public().String()}, At: snap.Digest().Issued,
		Want: &want{t.proved(), t.plain(), snap.Digest().Version, len(t.nodes())},
	}
	if given.Next != "" {
		t.next = &question{request: must(q.Page(given.Next)).String(), body: asked.body}
	}
	return t
}

// routeOf finds what tells one query's path from another's.
var routeOf = regexp.MustCompile(`/[a-z.]+(\?|$)|/items/|/tiles/`)

// cover adds the first pages of each answer, and lies about some.
func (x *site) cover(group string, questions []question) (truths []truth) {
	for _, q := range questions {
		for page, next := 0, &q; next != nil && page < 4; page++ {
			t := x.answer(*next)
			x.expect("", group, t.vector, t.Reply)
			x.lieInMembers(t)
			truths, next = append(truths, t), t.next
		}
	}
	for i, t := range truths {
		if route := routeOf.FindString(t.Request); len(t.Reply) < 8<<10 && (!x.liedAbout[route] || x.IntN(8) == 0) {
			x.liedAbout[route] = true
			x.lie(t)
			x.substitute(t, truths[max(i-1, 0)])
			x.substitute(t, truths[x.IntN(len(truths))])
		}
	}
	return truths
}

type object = map[string]any

// decode keeps numbers as they are spelled.
func decode(text []byte) (o object) {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	if err := d.Decode(&o); err != nil {
		panic(err)
	}
	return o
}

func marshal(v any) []byte { return must(json.Marshal(v)) }

func canonical(v any) []byte {
	text, _, err := feature.AppendCanonical(nil, marshal(v))
	return must(text, err)
}

// A reply is an answer taken apart, so that a liar can change it.
type reply struct {
	json object
	// A tile has these fields before its answer.
	header, content []byte
}

func sized(dst, value []byte) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(value))), value...)
}

func split(body []byte) reply {
	if body[0] != 0x1a {
		return reply{json: decode(body)}
	}
	layer := (&reader{body[1:]}).sized()
	r := reader{layer[3:]}
	r.sized()
	r.bytes(3)
	header, rest := layer[:len(layer)-len(r.rest)], r.rest
	for r.rest[0] != 0x82 {
		r.bytes(1)
		r.sized()
	}
	content := rest[:len(rest)-len(r.rest)]
	r.bytes(2)
	return reply{decode(r.sized()), header, content}
}

func (r reply) clone() reply {
	return reply{decode(marshal(r.json)), slices.Clone(r.header), slices.Clone(r.content)}
}

func (r reply) bytes() []byte {
	if r.header == nil {
		return marshal(r.json)
	}
	return sized([]byte{0x1a}, sized(slices.Concat(r.header, r.content, []byte{0x82, 1}), marshal(r.json)))
}

func (r reply) plain() []byte {
	if r.header == nil {
		return nil
	}
	return sized([]byte{0x1a}, slices.Concat(r.header, r.content))
}

func (r reply) proof() object { return r.json["proof"].(object) }

func (r reply) nodes() []byte {
	return must(base64.StdEncoding.DecodeString(r.proof()["nodes"].(string)))
}

// with returns the reply with one member of its proof changed. Bytes become base64.
func (r reply) with(name string, value any) reply {
	proof := maps.Clone(r.proof())
	r.json = maps.Clone(r.json)
	proof[name], r.json["proof"] = value, proof
	return r
}

// proved returns the answer without its proof and the members that nothing proves.
func (r reply) proved() []byte {
	o := r.clone().json
	delete(o, "proof")
	delete(o, "links")
	if o["tilejson"] != nil {
		delete(o, "tiles")
	}
	layers, _ := o["collections"].([]any)
	for _, layer := range layers {
		delete(layer.(object), "links")
	}
	return marshal(o)
}
