package feature

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func geometry(kind, coordinates string) string {
	return `{"coordinates":` + coordinates + `,"type":"` + kind + `"}`
}

func collection(members ...string) string {
	return `{"geometries":[` + strings.Join(members, ",") + `],"type":"GeometryCollection"}`
}

var shapes = [][2]string{
	{"null", "{true false []}"},
	{geometry("Point", "[-180,1e-7,5]"), "{false true [{0 [{-180 1e-07}]}]}"},
	{geometry("Point", "[-0,-0e1]"), "{false true [{0 [{0 0}]}]}"},
	{geometry("Point", "[]"), "{false false []}"},
	{geometry("MultiPoint", "[[1,2],[],[3,4]]"), "{false false [{0 [{1 2} {3 4}]}]}"},
	{geometry("MultiLineString", "[[],[[1,2]],[[3,4],[5,6]]]"), "{false false [{1 [{1 2}]} {1 [{3 4} {5 6}]}]}"},
	{geometry("MultiPolygon", "[[[[0,0],[1,1],[0,0,9]],[[2,2]]],[],[[],[[3,3]]]]"), "{false false [{2 [{0 0} {1 1} {0 0}]} {3 [{2 2}]} {2 [{3 3}]}]}"},
	{collection(collection(), collection(geometry("Point", "[1,2]")), geometry("LineString", "[[3,4]]")), "{false false [{0 [{1 2}]} {1 [{3 4}]}]}"},
}

func TestParseShape(t *testing.T) {
	for _, c := range shapes {
		if s, err := ParseShape([]byte(c[0])); err != nil || fmt.Sprint(s) != c[1] {
			t.Errorf("%s: got %v, %v; want %s", c[0], s, err, c[1])
		}
		for n := range len(c[0]) {
			if _, err := ParseShape([]byte(c[0][:n])); err == nil {
				t.Errorf("%s was accepted", c[0][:n])
			}
		}
	}
	for _, text := range []string{
		geometry("Point", "[180.00000000000003,0]"), geometry("Point", "[0,-91]"), geometry("Point", "[1]"),
		geometry("Point", "[null,1]"), geometry("Point", "[[1,2]]"), geometry("Point", `[1,2],"crs":1`),
		geometry("Point", "[1,2]") + " ", geometry("Circle", "[1,2]"), geometry("LineString", "[[]]"),
		geometry("Polygon", "[[[0,0],[1,0],[1,1]]]"), collection("null"),
	} {
		if _, err := ParseShape([]byte(text)); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}

// randomLine returns a LineString whose coordinates are multiples of 1/scale.
func randomLine(n int, scale float64) []byte {
	rng := rand.New(rand.NewPCG(3, 4))
	var text []byte
	for range n {
		text = AppendNumber(append(text, ",["...), math.Round((rng.Float64()*360-180)*scale)/scale)
		text = append(AppendNumber(append(text, ','), math.Round(rng.NormFloat64()*scale)/scale), ']')
	}
	return []byte(geometry("LineString", "["+string(text[1:])+"]"))
}

func TestCoordinatesAreExact(t *testing.T) {
	for digits := range 18 {
		text := randomLine(1000, math.Pow10(digits))
		var want struct{ Coordinates [][2]float64 }
		if err := json.Unmarshal(text, &want); err != nil {
			t.Fatal(err)
		}
		s, err := ParseShape(text)
		if err != nil {
			t.Fatal(err)
		}
		for i, p := range want.Coordinates {
			if got := s.Parts[0].Points[i]; got != (Point{p[0], p[1]}) {
				t.Fatalf("got %v, want %v", got, p)
			}
		}
	}
}

func TestBox(t *testing.T) {
	b := BoxOf(Point{2, 1}, Point{0, 3})
	if b != (Box{0, 1, 2, 3}) || b.Union(BoxOf()) != b {
		t.Errorf("got %v", b)
	}
	for p, want := range map[Point]bool{{0, 1}: true, {2, 3}: true, {-1, 2}: false, {3, 2}: false, {1, 0}: false, {1, 4}: false} {
		if b.Meets(BoxOf(p)) != want || BoxOf().Meets(BoxOf(p)) {
			t.Errorf("%v: want %v", p, want)
		}
	}
}

func FuzzParseShape(f *testing.F) {
	for _, c := range shapes {
		f.Add([]byte(c[0]))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		s, _ := ParseShape(text)
		for _, part := range s.Parts {
			b := BoxOf(part.Points...)
			if world := (Box{-180, -90, 180, 90}); world.Union(b) != world || part.Kind >= Shell && part.Points[0] != part.Points[len(part.Points)-1] {
				t.Fatalf("%s: accepted %v", text, part)
			}
		}
	})
}

func BenchmarkParseShape(b *testing.B) {
	for name, text := range map[string][]byte{"line": randomLine(10000, 1e6), "point": []byte(geometry("Point", "[1.65362,42.57952]"))} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := ParseShape(text); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
