package networkbuild

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func newRoad(id int, properties, positions string) feature.Feature {
	return feature.Feature{ID: fmt.Append(nil, id), Properties: []byte(properties), Geometry: []byte(`{"coordinates":[` + positions + `],"type":"LineString"}`)}
}

// A stored is one version of a network.
type stored struct {
	testing.TB
	memory  *hashdag.Memory
	root    hashdag.Link
	report  Report
	notices []string // of the last edit
}

func build(t testing.TB, features []feature.Feature, o Options) *stored {
	return buildBy(t, Build, features, o)
}

// exactly builds a network of the first version of the rules.
var exactly = reading{Kind: DefaultKindProperty, Version: exactSpelling}.build

func buildBy(t testing.TB, build func(*hashdag.Writer, []feature.Feature, Options) (hashdag.Link, Report, error), features []feature.Feature, o Options) *stored {
	s := &stored{TB: t, memory: new(hashdag.Memory)}
	w := hashdag.NewWriter(s.memory)
	var err error
	s.root, s.report, err = build(w, features, o)
	if err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return s
}

func (s *stored) read(walk func(*hashdag.Reader, *network.Network)) {
	s.Helper()
	if err := s.memory.Space().Read(func(r *hashdag.Reader) { walk(r, network.Open(r, s.root.Ref)) }); err != nil {
		s.Fatal(err)
	}
}

var village = []feature.Feature{
	newRoad(1, `{"highway":"primary"}`, "[0,0],[0.001,0],[0.001,0],[0.002,0]"),
	newRoad(2, `{"highway":"service","oneway":"yes"}`, "[0.001,0.001,5],[0.001,0,6]"),
	newRoad(3, `null`, "[0.0005,0.001],[0.0005,0.00001]"),       // ends 1.1 m short of road 1
	newRoad(4, `null`, "[0.0015,0.001],[0.0015,0]"),             // ends on it, where it has no coordinate
	newRoad(5, `null`, "[0.0018,0.001],[0.0018,-0.001]"),        // passes over it
	newRoad(6, `null`, "[0.001,0],[0.001,-0.00001]"),            // a stub of 1.1 m
	newRoad(7, `null`, "[0.01,0],[0.011,0],[0.011,1],[0.01,0]"), // a loop
	newRoad(8, `null`, "[5,5],[5,5]"),
	{ID: []byte("9"), Properties: []byte("null"), Geometry: []byte("null")},
}

func TestReport(t *testing.T) {
	got := build(t, village, Options{}).report
	want := Report{Junctions: 12, Segments: 8, Components: 5, Largest: 5, DeadEnds: 10, Ignored: 2, Gaps: got.Gaps,
		KindProperty: "highway", Spellings: []string{`network: 1 of 7 roads one-way: 1 by "oneway"`}}
	if !reflect.DeepEqual(got, want) || len(got.Gaps) != 2 {
		t.Errorf("got %+v", got)
	}
	if text := strings.Join(got.Notices(), "\n"); !strings.Contains(text, " 0.0005,0.00001") || !strings.Contains(text, " 0.0015,0") {
		t.Errorf("the gaps are not named in %s", text)
	}
}

// A change here means that stored networks can no longer be read or edited.
func TestTheFormatIsPinned(t *testing.T) {
	ring := []feature.Feature{newRoad(10, "null", "[0,0],[1,1],[0.002,0]"), newRoad(11, "null", "[0,0],[2,2],[0.001,0.001],[1,1],[0.001,0]")}
	const want = "783d2e9c3e2689d912e1c68ecb40f360753bb73d672bacfce08522800066bd0d"
	if got := fmt.Sprintf("%x", buildBy(t, exactly, slices.Concat(village, ring), Options{}).root.Label); got != want {
		t.Errorf("got %s", got)
	}
}

func TestTheGraphReadsBackAndKeepsDirection(t *testing.T) {
	var built *Graph
	s := build(t, village, Options{Hierarchy: func(w *hashdag.Writer, g *Graph) hashdag.Link {
		built = g
		return w.Add(200, nil)
	}})
	s.read(func(r *hashdag.Reader, n *network.Network) {
		if g := ReadGraph(r, n); !reflect.DeepEqual(g, built) || n.Hierarchy == 0 {
			t.Errorf("read %+v, built %+v", g, built)
		}
		top, _ := n.Snap(feature.Point{X: 0.001, Y: 0.001})
		arcs := n.Junction(top.Junction).Arcs
		if len(arcs) != 1 || !arcs[0].Out || arcs[0].In || arcs[0].Millimeters != 111195 {
			t.Fatalf("the one-way road starts with %+v", arcs)
		}
		got := network.OpenSegment(r, n.Segment(arcs[0].Segment)).Take(r, nil, arcs[0].Reversed, false)
		if want := `"geometry":` + string(village[1].Geometry) + `,"id":2,"properties":` + string(village[1].Properties) + ","; string(got) != want {
			t.Errorf("got %s", got)
		}
	})
}

func TestKindProperty(t *testing.T) {
	build(t, village, Options{KindProperty: "oneway"}).read(func(_ *hashdag.Reader, n *network.Network) {
		from, _ := n.Snap(feature.Point{})
		to, _ := n.Snap(feature.Point{X: 0.001, Y: 0.001})
		if path, _ := n.Path(from.Junction, to.Junction, nil); !reflect.DeepEqual(path, network.Path{Segments: 2, Millimeters: 222390, Kinds: []string{`"yes"`}}) {
			t.Errorf("got %+v", path)
		}
	})
}
