package main

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
)

// The fixture is a store, its throwaway key and answers from it, as this format's first release wrote them.
// If a change fails TestFixture, it breaks every store and saved answer of that release: give the new
// format a new number and a fixture beside this one.
const fixture = "testdata/format1"

var writeFixture = flag.Bool("write-fixture", false, "replace "+fixture+", which is right only for a format that has not been released")

const (
	across = "?from=10,50&to=10.03,50.02"
	drive  = `{"type":"LineString","coordinates":[[10,50],[10,50.01],[10.01,50.01]]}`
)

// fixtureQuestions gives, for each file of the folder answers, its request below /collections.
var fixtureQuestions = map[string]string{
	"layers.json": "", "layer.json": "/shapes", "no-layer.json": "/none/items",
	"item.json": "/shapes/items/new", "no-item.json": "/shapes/items/3",
	"locate.json": "/shapes/locate?point=2.5,2.5", "bare.json": "/shapes/locate?point=2,2&skipGeometry=true",
	"items.json": "/shapes/items?bbox=0,0,6,6", "page.json": "/shapes/items?limit=2", "envelopes.json": "/shapes/envelopes?point=2.5,2.5",
	"crossings.json": "/shapes/crossings?from=-1,1&to=9,3", "ray.json": "/shapes/ray?from=-1,1&toward=0,1",
	"nearest.json": "/shapes/nearest?point=3,3&k=3", "count.json": "/shapes/count?bbox=0,0,9,9",
	"tileset.json": "/shapes/tiles.json", "tile.mvt": "/shapes/tiles/1/1/0.mvt", "empty.mvt": "/shapes/tiles/1/0/1.mvt",
	"connected.json": "/roads/network/connected" + across, "biconnected.json": "/roads/network/biconnected" + across,
	"triconnected.json": "/roads/network/triconnected?from=10.01,50.01&to=10.02,50.02", "path.json": "/roads/network/path" + across,
	"route.json": "/roads/network/route" + across, "check.json": "/roads/network/check",
}

func fixtureQuery(t *testing.T, name string) *geoauth.Query {
	var body []byte
	if name == "check.json" {
		body = []byte(drive)
	}
	q, err := geoauth.ParseQuery("/collections"+fixtureQuestions[name], body)
	check(t, err)
	return q
}

// gisd runs a command that signs, on the store and with the key in dir, and with input for its file.
func gisd(t *testing.T, dir, command string, input ...string) {
	path := filepath.Join(t.TempDir(), "input.geojson")
	check(t, os.WriteFile(path, []byte(`{"type":"FeatureCollection","features":[`+strings.Join(input, ",")+"]}"), 0o644))
	if run(append(strings.Fields(command), path, "--store", filepath.Join(dir, "store"), "--key", filepath.Join(dir, "source.key"))) != exitDone {
		t.Fatalf("gisd %s failed", command)
	}
}

func shape(id any, properties, kind, coordinates string) string {
	return fmt.Sprintf(`{"type":"Feature","id":%#v,"properties":{%s},"geometry":{"type":%q,"coordinates":%s}}`, id, properties, kind, coordinates)
}

func makeFixture(t *testing.T) {
	check(t, os.RemoveAll(fixture), os.MkdirAll(filepath.Join(fixture, "answers"), 0o755))
	if run([]string{"keygen", "--name", "fixture.invalid", "--out", filepath.Join(fixture, "source")}) != exitDone {
		t.FailNow()
	}
	var shapes, roads []string
	for i := range 8 {
		shapes = append(shapes,
			shape(3*i+1, `"name":"Área"`, "Polygon", fmt.Sprintf("[[[%d,0],[%d,0],[%d,4.5],[%[1]d,0]]]", i, i+3, i+1)),
			shape(3*i+2, `"n":0.1`, "LineString", fmt.Sprintf("[[%d,-1],[4,%d],[9,9]]", i, i)),
			shape(3*i+3, "", "Point", fmt.Sprintf("[%d,%d,12.5]", i, i*i%7)))
	}
	for i := range 4 {
		roads = append(roads,
			shape(i+1, `"highway":"primary"`, "LineString", fmt.Sprintf("[[10.0%d,50],[10.0%[1]d,50.01],[10.0%[1]d,50.02],[10.0%[1]d,50.03]]", i)),
			shape(i+5, fmt.Sprintf(`"highway":"residential","oneway":%q`, []string{"no", "yes", "-1", "no"}[i]), "LineString",
				fmt.Sprintf("[[10,50.0%d],[10.01,50.0%[1]d],[10.02,50.0%[1]d],[10.03,50.0%[1]d]]", i)))
	}
	gisd(t, fixture, "publish --layer shapes --max-zoom 2", shapes...)
	gisd(t, fixture, "edit --layer shapes --delete 3 --delete 4", shape("new", "", "Polygon", "[[[2,2],[3,2],[3,3],[2,3],[2,2]]]"))
	gisd(t, fixture, "publish --layer roads --network --no-tiles", roads...)
	gisd(t, fixture, "edit --layer roads --delete 8", shape(9, `"highway":"track"`, "LineString", "[[10.01,50.01],[10.02,50.02]]"))
	check(t, os.Remove(filepath.Join(fixture, "store", "lock")))
	for name, answer := range answersOf(t, fixture) {
		check(t, os.WriteFile(filepath.Join(fixture, "answers", name), answer, 0o644))
	}
}

// answersOf audits the store in dir, and asks it every question.
func answersOf(t *testing.T, dir string) map[string][]byte {
	if run([]string{"audit", "--store", filepath.Join(dir, "store"), "--pub", filepath.Join(dir, "source.pub")}) != exitDone {
		t.Fatal("the store fails its audit")
	}
	st, err := store.Open(filepath.Join(dir, "store"))
	check(t, err)
	defer st.Close()
	snap, err := st.Current()
	check(t, err)
	defer snap.Release()
	answers := map[string][]byte{}
	for name := range fixtureQuestions {
		reply, err := snap.Answer(nil, fixtureQuery(t, name), nil)
		check(t, err)
		answers[name] = reply.Body
	}
	return answers
}

func TestFixture(t *testing.T) {
	if *writeFixture {
		makeFixture(t)
	}
	keys, err := readPublicKeys([]string{filepath.Join(fixture, "source.pub")})
	check(t, err)
	report, err := store.Audit(t.Context(), filepath.Join(fixture, "store"), keys)
	check(t, err)
	verify := func(name string, answer []byte, trust geoauth.Trust) {
		a, err := geoauth.Verify(answer, fixtureQuery(t, name), trust)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if (a.Missing != "") != strings.HasPrefix(name, "no-") {
			t.Errorf("%s: missing %q", name, a.Missing)
		}
	}
	for name, answer := range answersOf(t, fixture) {
		saved, err := os.ReadFile(filepath.Join(fixture, "answers", name))
		check(t, err)
		verify(name, saved, geoauth.Trust{Keys: keys, At: report.Digest.Issued})
		if !bytes.Equal(answer, saved) {
			t.Errorf("%s: the store gives another answer than it did", name)
		}
	}

	// A source must be able to go on with an old store, too.
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(fixture)))
	gisd(t, dir, "edit --layer shapes --delete 6", shape("newer", "", "Point", "[3,3]"))
	gisd(t, dir, "edit --layer roads --delete 9", shape(10, "", "LineString", "[[10,50],[10.01,50.01]]"))
	for name, answer := range answersOf(t, dir) {
		verify(name, answer, geoauth.Trust{Keys: keys, MinVersion: report.Digest.Version + 2})
	}
}
