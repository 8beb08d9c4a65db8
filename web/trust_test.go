package web

import (
	"encoding/base64"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// bare returns the smallest features that there are.
func bare(ids ...string) (features []feature.Feature) {
	for _, id := range ids {
		features = append(features, feature.Feature{ID: feature.AppendString(nil, id), Properties: []byte("{}"), Geometry: []byte("null")})
	}
	return features
}

func TestParseURLAsksWhatTheServerReads(t *testing.T) {
	s, rng := newSite(t), rand.New(rand.NewPCG(1, 4))
	layers := []string{"städer", "collections", "cities", "items"}
	ids := []string{"7", "way/1", "x/collections/cities/items/7", "a b/ö", "collections", "50%/+", "a?b#c", `"|"/`}
	for _, name := range layers {
		s.publish(name, bare(ids...))
	}
	// spell escapes what must be escaped, and each other character by chance.
	spell := func(text string) (spelled string) {
		for _, c := range text {
			if strings.ContainsRune("/%?#", c) || rng.IntN(4) == 0 {
				spelled += url.PathEscape(string(c))
			} else {
				spelled += string(c)
			}
		}
		return spelled
	}
	for range 500 {
		layer, id := layers[rng.IntN(len(layers))], ids[rng.IntN(len(ids))]
		prefix := []string{"", "/maps", "/kartor/ö", "/collections-of/a%2Fb", "/a b"}[rng.IntN(5)]
		path := "/collections/" + spell(layer) + "/items/" + spell(id)
		mirror, q, err := geoauth.ParseURL("http://maps.example"+prefix+path, nil)
		want := must(geoauth.NewQuery(geoauth.Item{Layer: layer, ID: geoauth.ID(id)}))
		if err != nil || q.String() != want.String() || must(url.Parse(mirror)).Path != must(url.PathUnescape(prefix)) {
			t.Fatalf("%s: got %s, %s, %v", prefix+path, mirror, q, err)
		}
		reply := s.get(strings.ReplaceAll(path, " ", "%20")) // a request line cannot hold a space
		if answer, err := geoauth.Verify(reply.Body.Bytes(), q, s.trust); err != nil || answer.Missing != "" {
			t.Fatalf("%s: the server read it otherwise: %v", path, err)
		}
	}
	if _, q, err := geoauth.ParseURL("http://maps.example/collections/städer/items/x/collections/cities/items/7", nil); err == nil {
		t.Errorf("an id with bare slashes asks %s", q)
	}
}

func TestAFailedParseVerifiesNothing(t *testing.T) {
	s := newSite(t)
	s.publish("a", bare("1"))
	reply := s.get("/collections/a/items").Body.Bytes()
	good := must(geoauth.VerifyAnyQuestion(reply, s.trust)).Query
	parsed, _ := geoauth.ParseQuery("/collections/a/items?bbox=x", nil)
	_, fromURL, _ := geoauth.ParseURL("maps.example", nil)
	typed, _ := geoauth.NewQuery(geoauth.Items{})
	page, _ := good.Page("?")
	client := geoauth.Client{Mirrors: []string{replying(t, 200, reply)}, Trust: s.trust}
	for i, q := range []*geoauth.Query{parsed, fromURL, typed, page} {
		if _, err := geoauth.Verify(reply, q, s.trust); err == nil {
			t.Errorf("%d: verified", i)
		}
		if _, err := client.Ask(t.Context(), q); err == nil {
			t.Errorf("%d: asked", i)
		}
	}
}

func TestPagesAreOfOneRoot(t *testing.T) {
	honest, twin := newSite(t), newSite(t)
	twin.Key = honest.Key
	honest.publish("a", bare("1", "2"))
	twin.publish("a", bare("1", "3"))
	mixed := mirrorOf(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Query().Has("cursor") {
			twin.ServeHTTP(w, r)
		} else {
			honest.ServeHTTP(w, r)
		}
	})
	q := must(geoauth.ParseQuery("/collections/a/items?limit=1", nil))
	client := geoauth.Client{Mirrors: []string{mixed, honest.listen()}, Trust: honest.trust}
	ids := ""
	for page, err := range client.Pages(t.Context(), q) {
		ids += must(page, err).Features[0].Key()
	}
	if ids != "12" {
		t.Errorf("got the ids %s", ids)
	}

	alone := geoauth.Client{Mirrors: []string{mixed}, Trust: honest.trust}
	first := must(alone.Ask(t.Context(), q))
	second := must(q.Page(first.Next))
	if _, err := alone.Ask(t.Context(), second); !errors.Is(err, geoauth.ErrOtherQuestion) {
		t.Errorf("by hand: %v", err)
	}
	trust := honest.trust
	trust.Root = first.Digest.Root
	must(geoauth.Verify(honest.get(second.String()).Body.Bytes(), second, trust))
	if _, err := geoauth.Verify(twin.get(second.String()).Body.Bytes(), second, trust); !errors.Is(err, geoauth.ErrOtherQuestion) {
		t.Errorf("saved: %v", err)
	}
}

func TestASignedFaultAccusesNoMirror(t *testing.T) {
	s := newSite(t)
	s.publish("a", nil)
	digest := s.ask("/collections").Digest
	var memory hashdag.Memory
	w := hashdag.NewWriter(&memory)
	root := w.Add(200, nil) // which is no directory
	must(0, w.Close())
	digest.Root = root.Label
	nodes := must(memory.Space().Prove(nil, root.Ref, func(r *hashdag.Reader, root hashdag.Ref) { r.OpenAny(root) }))
	reply := fmt.Appendf(nil, `{"proof":{"request":"/collections","digest":%s,"nodes":"%s"}}`,
		feature.AppendString(nil, string(must(s.Key.Sign(digest)))), base64.StdEncoding.EncodeToString(nodes))
	next := mirrorOf(t, func(http.ResponseWriter, *http.Request) { t.Error("the client left its mirror") })
	client := geoauth.Client{Mirrors: []string{replying(t, 200, reply), next}, Trust: s.trust}
	if _, err := geoauth.Ask(t.Context(), &client, geoauth.Layers{}); !errors.Is(err, geoauth.ErrBug) || errors.Is(err, geoauth.ErrAltered) {
		t.Errorf("got %v", err)
	}
}

// It counts every allocation, which is more than is ever held at once.
func TestAForgedReplyTakesLittleMemory(t *testing.T) {
	const size = 4 << 20
	s := newSite(t)
	s.publish("a", bare("1"))
	q := must(geoauth.ParseQuery("/collections/a/items", nil))
	honest := s.get(q.String()).Body.String()
	fill := func(unit string) string { return strings.Repeat(unit, size/len(unit)) }
	after := func(mark, text string) string { return strings.Replace(honest, mark, mark+text, 1) }
	steps := func(step string, n int) string {
		nodes := base64.StdEncoding.EncodeToString([]byte("\x01\x00\x02\x01\x00" + strings.Repeat(step, n)))
		return regexp.MustCompile(`"nodes":"[^"]*`).ReplaceAllLiteralString(honest, `"nodes":"`+nodes)
	}
	var members strings.Builder
	for i := 0; members.Len() < size; i++ {
		fmt.Fprintf(&members, `"%x":0,`, i)
	}
	for name, reply := range map[string]string{
		"tiny steps":      steps("\x02\x01\x00", size/4),
		"repeated steps":  steps("\x01\x00", size/3),
		"the most steps":  steps("\x02\x01\x00", size/16) + strings.Repeat(" ", size*3/4),
		"members":         after("{", members.String()),
		"properties":      after(`"properties":{`, members.String()+`"":0`),
		"unsorted":        after(`"properties":{`, `"a":[`+fill(`{"b":0,"":0},`)+"0]"),
		"growing numbers": after(`"properties":{`, `"a":[`+fill("1e20,")+"0]"),
		"links":           after(`"links":[`, fill("0,")),
		"tiny features":   after(`"features":[`, fill(`{"geometry":null,"id":0,"properties":{},"type":"Feature"},`)),
		"a long question": after(`"request":"/collections/a/items`, "?bbox="+fill(",")),
	} {
		text := []byte(reply)
		var before, now runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := geoauth.Verify(text, q, s.trust)
		runtime.ReadMemStats(&now)
		if used := now.TotalAlloc - before.TotalAlloc; err == nil || used > 9*size {
			t.Errorf("%s: %v, after allocating %d times its size", name, err, used/size)
		}
	}
}

func TestAnAnswerWithoutItsProofSaysSo(t *testing.T) {
	s := newSite(t)
	must(s.Publish(t.Context(), "a", bare("1"), source.Options{MaxZoom: new(0)}))
	for _, printed := range [][]byte{s.ask("/collections/a/items").JSON(), s.ask("/collections/a/tiles/0/0/0.mvt").Tile} {
		_, err := geoauth.VerifyAnyQuestion(printed, s.trust)
		if !errors.Is(err, geoauth.ErrNoProof) || !errors.Is(err, geoauth.ErrAltered) || strings.Contains(err.Error(), "altered") {
			t.Errorf("%q: %v", printed, err)
		}
	}
}
