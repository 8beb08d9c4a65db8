package sink

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/report"
)

type ring = []feature.Point

func evenOdd(rings []ring, at feature.Point) (inside bool) {
	for _, r := range rings {
		for i := 1; i < len(r); i++ {
			a, b := r[i-1], r[i]
			if (a.Y > at.Y) != (b.Y > at.Y) && at.X < a.X+(at.Y-a.Y)/(b.Y-a.Y)*(b.X-a.X) {
				inside = !inside
			}
		}
	}
	return inside
}

func distance(rings []ring, at feature.Point) float64 {
	least := math.Inf(1)
	for _, r := range rings {
		for i := 1; i < len(r); i++ {
			a, dx, dy := r[i-1], r[i].X-r[i-1].X, r[i].Y-r[i-1].Y
			share := max(0, min(1, ((at.X-a.X)*dx+(at.Y-a.Y)*dy)/(dx*dx+dy*dy+1e-300)))
			least = min(least, math.Hypot(a.X+share*dx-at.X, a.Y+share*dy-at.Y))
		}
	}
	return least
}

// placed gives a geometry to the sink as numbers and as text, which must come to the same, and returns its polygons or lines.
func placed(t *testing.T, system *crs.System, kind Type, rings []ring) (shapes [][]ring) {
	t.Helper()
	g := Geometry{Type: kind}
	for i, r := range rings {
		g.Parts = append(g.Parts, Part{len(g.Points), len(g.Points) + len(r), i > 0})
		g.Points = append(g.Points, r...)
	}
	for _, at := range g.Points {
		g.Heights = append(g.Heights, at.Y)
	}
	var texts [2]string
	for i := range texts {
		s := New(Options{CRS: system, MaxFeatures: 1, CheckMemory: func(int64) error { return nil }, Notices: &report.Notices{}})
		var err error
		if i == 0 {
			err = s.Add(nil, nil, &g)
		} else {
			err = s.AddGeoJSON(feature.Feature{Geometry: (&placer{placed: g}).appendPlaced(nil)})
		}
		if err == nil {
			err = s.Finish()
		}
		if err != nil {
			t.Fatalf("%v: %v", rings, err)
		}
		texts[i] = string(only(s).Geometry)
	}
	parsed, err := feature.ParseShape([]byte(texts[0]))
	if err != nil || texts[0] != texts[1] {
		t.Fatalf("%v: %v\nfrom numbers %s\nfrom text    %s", rings, err, texts[0], texts[1])
	}
	if system.IsWGS84() { // heights were given as latitudes, and must still be
		var p positions
		p.parse([]byte(texts[0]))
		for i, at := range p.Points {
			if math.Abs(p.Heights[i]-at.Y) > 1e-8 {
				t.Fatalf("%v: wrong heights in %s", rings, texts[0])
			}
		}
	}
	for _, part := range parsed.Parts {
		if part.Kind != feature.Hole {
			shapes = append(shapes, nil)
		}
		shapes[len(shapes)-1] = append(shapes[len(shapes)-1], part.Points)
	}
	return shapes
}

func covered(polygons [][]ring, at feature.Point) bool {
	return slices.ContainsFunc(polygons, func(rings []ring) bool { return evenOdd(rings, at) })
}

// blocks returns a random polygon on a lattice: rows of any length on both sides of a spine, with holes.
// It meets one meridian many times, with vertices and whole edges.
func blocks(rng *rand.Rand) []ring {
	const rows = 6
	var east, west ring
	var holes []ring
	for row := range rows {
		y := float64(row - rows/2)
		from, to := float64(-1-rng.IntN(4)), float64(1+rng.IntN(4))
		east = append(east, feature.Point{X: to, Y: y}, feature.Point{X: to - float64(rng.IntN(2))/2, Y: y + 1})
		west = append(west, feature.Point{X: from, Y: y}, feature.Point{X: from, Y: y + 1})
		if x := from + float64(1+rng.IntN(6))/2; x+1 < to-0.5 {
			hole := ring{{X: x, Y: y + 0.25}, {X: x + 1, Y: y + 0.5}, {X: x, Y: y + 0.75}, {X: x, Y: y + 0.25}}
			holes = append(holes, hole)
		}
	}
	slices.Reverse(west)
	rings := append([]ring{slices.Concat(east, west, east[:1])}, holes...)
	for _, r := range rings {
		if rng.IntN(2) == 0 {
			slices.Reverse(r)
		}
	}
	return rings
}

func moved(rings []ring, move func(feature.Point) feature.Point) (result []ring) {
	for _, r := range rings {
		var points ring
		for _, at := range r {
			points = append(points, move(at))
		}
		result = append(result, points)
	}
	return result
}

func system(t *testing.T, code string) *crs.System {
	s, err := crs.Parse(code)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestCutCoversWhatTheUncutShapeDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	wgs84 := system(t, "EPSG:4326")
	for range 500 {
		centre := []float64{180, -180, 0}[rng.IntN(3)]
		step := 1.0
		if centre == 0 {
			step = 60 // so wide that it overlaps itself
		} else {
			centre += float64(rng.IntN(17)-8) / 2
		}
		rings := moved(blocks(rng), func(p feature.Point) feature.Point { return feature.Point{X: centre + step*p.X, Y: p.Y} })
		if centre == 0 && rng.IntN(2) == 0 {
			rings = moved(rings, func(p feature.Point) feature.Point { return feature.Point{X: p.X + 90, Y: p.Y} })
		}
		polygons := placed(t, wgs84, Polygon, rings)
		for _, r := range slices.Concat(polygons...) {
			if touchesItself(r) && !touchesItself(rings[0]) {
				t.Fatalf("%v is cut into %v, with a ring that touches itself", rings, polygons)
			}
		}
		lines := slices.Concat(placed(t, wgs84, LineString, rings[:1])...)
		for range 100 {
			at := feature.Point{X: math.Remainder(centre+step*(rng.Float64()*10-5), 360), Y: rng.Float64()*7 - 3.5}
			want := false
			for _, turn := range []float64{-360, 0, 360} {
				want = want || evenOdd(rings, feature.Point{X: at.X + turn, Y: at.Y})
			}
			if covered(polygons, at) != want {
				t.Fatalf("%v is cut into %v: at %v, want %v", rings, polygons, at, want)
			}
		}
		if got, want := length(lines), length(rings[:1]); math.Abs(got-want) > 1e-6 {
			t.Fatalf("the line %v is cut into %v, of length %v, want %v", rings[0], lines, got, want)
		}
	}
}

func touchesItself(r ring) bool {
	r = slices.Compact(slices.Clone(r))[1:]
	for i, at := range r {
		if slices.Contains(r[:i], at) {
			return true
		}
	}
	return false
}

func TestAHoleThatTouchesTheAntimeridianStaysAHole(t *testing.T) {
	shell := ring{{X: 170}, {X: 190}, {X: 190, Y: 9}, {X: 170, Y: 9}, {X: 170}}
	for _, x := range []float64{175, 185} {
		hole := ring{{X: 180, Y: 4}, {X: x, Y: 2}, {X: x, Y: 6}, {X: 180, Y: 4}}
		polygons := placed(t, system(t, "EPSG:4326"), Polygon, []ring{shell, hole})
		rings := slices.Concat(polygons...)
		if len(polygons) != 2 || len(rings) != 3 || slices.ContainsFunc(rings, touchesItself) || covered(polygons, feature.Point{X: math.Remainder(x+(180-x)/2, 360), Y: 4}) {
			t.Errorf("a hole towards %v: %v", x, polygons)
		}
	}
}

func length(lines []ring) (sum float64) {
	for _, line := range lines {
		for i := 1; i < len(line); i++ {
			sum += math.Hypot(line[i].X-line[i-1].X, line[i].Y-line[i-1].Y)
		}
	}
	return sum
}

// The shapes lie on a lattice about a pole or the antimeridian, so their vertices, edges and holes meet it in every way.
func TestProjectedCutCoversWhatTheUncutShapeDoes(t *testing.T) {
	const step = 1e5
	for _, c := range []struct {
		code   string
		centre feature.Point
	}{
		{"EPSG:3031", feature.Point{}},
		{"EPSG:3413", feature.Point{}},
		{"EPSG:6931", feature.Point{}},
		{"EPSG:32661", feature.Point{X: 2e6, Y: 2e6}},
		{"EPSG:3832", feature.Point{X: 3339584.7238, Y: -2e6}},
		{"EPSG:3460", feature.Point{X: 2.13e6, Y: 4e6}},
		{"EPSG:3338", feature.Point{X: -1.7e6, Y: 6e5}},
	} {
		t.Run(c.code, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(3, 4))
			s := system(t, c.code)
			cut := 0
			for range 60 {
				shift := feature.Point{X: float64(rng.IntN(9)-4) / 2, Y: float64(rng.IntN(13)-6) / 2}
				toMap := func(p feature.Point) feature.Point {
					return feature.Point{X: c.centre.X + step*(p.X+shift.X), Y: c.centre.Y + step*(p.Y+shift.Y)}
				}
				rings := moved(blocks(rng), toMap)
				polygons := placed(t, s, Polygon, rings)
				placed(t, s, LineString, rings[:1])
				if len(polygons) == 1 && len(polygons[0][0]) == len(rings[0]) {
					continue // it was converted position by position
				}
				cut++
				for range 100 {
					at := toMap(feature.Point{X: rng.Float64()*10 - 5, Y: rng.Float64()*8 - 4})
					lon, lat, err := s.ToWGS84(at.X, at.Y)
					got := covered(polygons, feature.Point{X: math.Remainder(lon, 360), Y: lat})
					if err != nil || got != evenOdd(rings, at) && distance(rings, at) > step/200 {
						t.Fatalf("%v: at %v (%v, %v) got %v, %v", rings, at, lon, lat, got, err)
					}
				}
			}
			if cut < 30 {
				t.Errorf("only %d shapes were cut", cut)
			}
		})
	}
}

func TestWholeWorldMaps(t *testing.T) {
	const halfMercator, topMollweide = 20037508.342789244, 9020047.848073646
	for _, c := range []struct {
		code            string
		outline         ring
		inside, outside ring
	}{
		{"EPSG:3832", ring{{X: -halfMercator, Y: -1e6}, {X: halfMercator, Y: -1e6}, {X: halfMercator, Y: 1e6}, {X: -halfMercator, Y: 1e6}},
			ring{{X: -179}, {X: -31}, {X: -29}, {X: 179}}, ring{{Y: 10}}},
		{"ESRI:54009", ring{{Y: topMollweide}, {X: -2 * topMollweide}, {Y: -topMollweide}, {X: 2 * topMollweide}},
			ring{{X: -179}, {X: 179}, {X: 170, Y: 89}, {X: -170, Y: -89}}, nil},
		{"EPSG:3031", ring{{Y: -2e6}, {X: -2e6}, {Y: 2e6}, {X: 2e6}, {Y: -2e6}, {}, {}}, // slit from the coast to the pole
			ring{{X: -179, Y: -80}, {X: 179, Y: -80}, {Y: -89.9}}, ring{{Y: -70}}},
	} {
		polygons := placed(t, system(t, c.code), Polygon, []ring{append(c.outline, c.outline[0])})
		for i, at := range slices.Concat(c.inside, c.outside) {
			if covered(polygons, at) != (i < len(c.inside)) {
				t.Errorf("%s: wrong at %v: %.300s", c.code, at, fmt.Sprint(polygons))
			}
		}
	}
}

// FuzzPlace checks that whatever is placed can be indexed: it is within the world, and its rings are closed.
func FuzzPlace(f *testing.F) {
	f.Add([]byte{80, 0, 100, 0, 100, 9, 80, 9}, uint8(0))
	f.Add([]byte{200, 200, 50, 200, 50, 50, 0, 0, 200, 50}, uint8(1))
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		codes := []string{"EPSG:4326", "EPSG:3031", "EPSG:3832", "EPSG:4720", "ESRI:54009", "EPSG:3460", "EPSG:3413", "EPSG:3338"}
		s := system(t, codes[choice%8])
		scale := feature.Point{X: 2.5, Y: 0.75}
		if s.IsProjected() {
			scale = feature.Point{X: 1e5, Y: 1e5}
		}
		g := Geometry{Type: []Type{MultiPolygon, MultiLineString}[choice/8%2], Parts: []Part{{}}}
		for i := 0; i+1 < min(len(data), 60); i += 2 {
			if data[i] == 128 {
				g.Parts = append(g.Parts, Part{len(g.Points), len(g.Points), data[i+1]%2 == 0})
				continue
			}
			g.Points = append(g.Points, feature.Point{X: scale.X * float64(int8(data[i])), Y: scale.Y * float64(int8(data[i+1]))})
			g.Parts[len(g.Parts)-1].End++
		}
		out := New(Options{CRS: s, MaxFeatures: 1, CheckMemory: func(int64) error { return nil }, Notices: &report.Notices{}})
		if out.Add(nil, nil, &g) != nil {
			return
		}
		if _, err := feature.ParseShape(only(out).Geometry); err != nil {
			t.Fatalf("%v: %v", g, err)
		}
	})
}
