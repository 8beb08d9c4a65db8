package query

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A town is a square grid of bent streets, about 100 m apart. A quarter of its
// segments are missing, which leaves bridges, dead ends and split pairs.
type town struct{ side int }

func newTown(segments int) town { return town{int(math.Sqrt(float64(segments)/1.45)) + 1} }

func (town) at(x, y float64) feature.Point {
	return feature.Point{X: math.Round(1e8+x*1e4) / 1e7, Y: math.Round(4e8+y*1e4) / 1e7}
}

func (town) road(id int, points ...feature.Point) feature.Feature {
	geometry := []byte(`{"coordinates":[`)
	for _, p := range points {
		geometry = append(appendPosition(geometry, p.X, p.Y), ',')
	}
	kind := []string{"residential", "residential", "service", "footway", "tertiary", "primary"}[id%6]
	return feature.Feature{
		ID: fmt.Append(nil, id), Properties: fmt.Appendf(nil, `{"highway":"%s","name":"Street %d"}`, kind, id),
		Geometry: append(closeWith(geometry, ']'), `,"type":"LineString"}`...),
	}
}

func (t town) roads() (features []feature.Feature) {
	random := rand.New(rand.NewPCG(1, 1))
	var points []feature.Point
	for street := range 2 * t.side {
		at := func(along, aside float64) feature.Point {
			if street < t.side {
				return t.at(along, float64(street)+aside)
			}
			return t.at(float64(street-t.side)+aside, along)
		}
		for i := range t.side {
			if points = append(points, at(float64(i), 0)); i+1 < t.side && random.IntN(4) > 0 {
				points = append(points, at(float64(i)+0.5, 0.05))
				continue
			} else if len(points) > 1 {
				features = append(features, t.road(len(features), points...))
			}
			points = points[:0]
		}
	}
	return features
}

func BenchmarkMillionSegments(b *testing.B) {
	town := newTown(1_000_000)
	features := town.roads()
	var s *site
	b.Run("build", func(b *testing.B) {
		for b.Loop() {
			s = newRoadSite(b, features)
		}
		b.Log(s.report.Notices[0])
		b.ReportMetric(float64(s.memory.Size())/1e6, "MB")
	})
	if s == nil {
		s = newRoadSite(b, features)
	}
	for _, route := range []string{"connected?", "biconnected?", "triconnected?", "path?summary=true&"} {
		random := rand.New(rand.NewPCG(2, 2))
		somewhere := func() string {
			p := town.at(random.Float64()*float64(town.side), random.Float64()*float64(town.side))
			return formatNumbers(p.X, p.Y)
		}
		queries := make([]*Query, 20_000)
		for i := range queries {
			queries[i] = parse(b, fmt.Sprintf("network/%sfrom=%s&to=%s", route, somewhere(), somewhere()))
		}
		s.prove(b, queries[0]) // the first query indexes the forest's parents
		s.proveAndVerify(b, route, queries)
	}
}

// BenchmarkRoadEdits adds a road from the middle of one street to the middle of
// another, or deletes a street. Each edit starts from the published network.
func BenchmarkRoadEdits(b *testing.B) {
	for _, segments := range []int{10_000, 100_000, 1_000_000} {
		town := newTown(segments)
		features := town.roads()
		var s *site
		run := func(name string, next func(*rand.Rand) (removed, added []feature.Feature)) {
			b.Run(fmt.Sprint(name, "/", segments), func(b *testing.B) {
				if s == nil {
					s = newRoadSite(b, features)
				}
				random := rand.New(rand.NewPCG(3, 3))
				edit := func() {
					removed, added := next(random)
					w := hashdag.NewWriter(s.memory)
					err := s.signed.Space.Read(func(r *hashdag.Reader) {
						if _, _, err := networkbuild.Edit(r, w, layer.Open(r, s.link.Ref).Network, removed, added); err != nil {
							b.Fatal(err)
						}
					})
					if err != nil || w.Close() != nil {
						b.Fatal(err)
					}
				}
				edit() // the first indexes the forests' parents
				before := s.memory.Size()
				for b.Loop() {
					edit()
				}
				b.ReportMetric(float64(s.memory.Size()-before)/float64(b.N), "B/written")
			})
		}
		run("add", func(random *rand.Rand) (removed, added []feature.Feature) {
			x, y := float64(random.IntN(town.side-1)), float64(random.IntN(town.side-1))
			return nil, []feature.Feature{town.road(len(features), town.at(x+0.5, y+0.05), town.at(x+0.5, y+1.05))}
		})
		run("delete", func(random *rand.Rand) (removed, added []feature.Feature) {
			return features[random.IntN(len(features)):][:1], nil
		})
	}
}
