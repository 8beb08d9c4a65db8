package tiles_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/mvt"
	"github.com/paulmach/orb/geojson"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/tiles"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A site is a source with one layer, named "it".
type site struct {
	testing.TB
	*source.Source
	dir     string
	notices []string
}

func newSite(t testing.TB, o source.Options, features ...feature.Feature) *site {
	s := &site{TB: t, dir: t.TempDir()}
	s.Source = &source.Source{Store: must(store.Open(s.dir)), Key: must(source.GenerateKey("maps.example")), Tiler: tiles.Render}
	t.Cleanup(s.Store.Close)
	s.notices = must(s.Publish(t.Context(), "it", features, o)).Notices
	return s
}

func upTo(z int) source.Options { return source.Options{MaxZoom: &z} }

func question(path string) *geoauth.Query {
	return must(geoauth.ParseQuery("/collections/it/"+path, nil))
}

func (s *site) reply(path string) []byte {
	snap := must(s.Store.Current())
	defer snap.Release()
	return must(snap.Answer(nil, question(path), nil)).Body
}

func (s *site) verify(reply []byte, path string) (*geoauth.Answer, error) {
	return geoauth.Verify(reply, question(path), geoauth.Trust{Keys: []geoauth.PublicKey{s.Key.Public()}})
}

func (s *site) ask(path string) *geoauth.Answer {
	s.Helper()
	answer, err := s.verify(s.reply(path), path)
	if err != nil {
		s.Fatalf("%s: %v", path, err)
	}
	return answer
}

func (s *site) topZoom() int {
	var tileset struct{ Maxzoom int }
	return must(&tileset, json.Unmarshal(s.ask("tiles.json").JSON(), &tileset)).Maxzoom
}

// An address is z, x and y.
type address [3]int

func (a address) String() string { return fmt.Sprintf("tiles/%d/%d/%d.mvt", a[0], a[1], a[2]) }

// units is the textbook projection into a tile.
func (a address) units(p orb.Point) orb.Point {
	n := math.Exp2(float64(a[0]))
	y := (1 - math.Log(math.Tan(math.Pi/4+p[1]*math.Pi/360))/math.Pi) / 2
	return orb.Point{((p[0]+180)/360*n - float64(a[1])) * 4096, (y*n - float64(a[2])) * 4096}
}

func addressOf(z int, p orb.Point) address {
	at := address{z}.units(p)
	cell := func(units float64) int { return int(min(max(units/4096, 0), float64(int(1)<<z-1))) }
	return address{z, cell(at[0]), cell(at[1])}
}

func allTiles(top int) (all []address) {
	for z := range top + 1 {
		for i := range 1 << (2 * z) {
			all = append(all, address{z, i >> z, i % (1 << z)})
		}
	}
	return all
}

// read decodes a reply as a plain client does, proof and all, once it has verified.
func (s *site) read(a address) []*geojson.Feature {
	s.Helper()
	reply := s.reply(a.String())
	answer, err := s.verify(reply, a.String())
	if err != nil || len(reply) > 500_000 {
		s.Fatalf("%s: %d bytes, %v", a, len(reply), err)
	}
	plain, whole := must(mvt.Unmarshal(answer.Tile)), must(mvt.Unmarshal(reply))
	if l := whole[0]; len(whole) != 1 || l.Name != "it" || l.Version != 2 || l.Extent != 4096 || len(l.Features) != len(plain[0].Features) {
		s.Fatalf("%s has the layers %+v", a, whole)
	}
	return plain[0].Features
}

func canonical(text []byte) []byte {
	out, _, err := feature.AppendCanonical(nil, text)
	return must(out, err)
}

func newFeature(id any, properties string, g orb.Geometry) feature.Feature {
	return feature.Feature{ID: must(json.Marshal(id)), Properties: canonical([]byte(properties)), Geometry: canonical(must(json.Marshal(geojson.NewGeometry(g))))}
}

// somewhere favours the sides of tiles and of the world.
func somewhere(r *rand.Rand) orb.Point {
	if r.IntN(4) == 0 {
		return orb.Point{45 * float64(r.IntN(9)-4), 45 * float64(r.IntN(5)-2)}
	}
	return orb.Point{360*r.Float64() - 180, 160*r.Float64() - 80}
}

// star returns a ring, wound either way, whose vertices are from near to twice that from the centre.
func star(r *rand.Rand, centre orb.Point, near float64) (ring orb.Ring) {
	for i, n := 0, 8+r.IntN(8); i < n; i++ {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		reach := near * (1 + r.Float64())
		ring = append(ring, orb.Point{min(max(centre[0]+reach*cos, -180), 180), min(max(centre[1]+reach*sin, -90), 90)})
	}
	ring = append(ring, ring[0])
	if r.IntN(2) == 0 {
		ring.Reverse()
	}
	return ring
}

func anyGeometry(r *rand.Rand) orb.Geometry {
	at, size := somewhere(r), math.Exp2(12*r.Float64()-6)
	switch r.IntN(6) {
	case 0:
		return at
	case 1:
		return orb.MultiPoint{at, somewhere(r)}
	case 2:
		return orb.LineString{at, at, somewhere(r), somewhere(r)}
	case 3:
		return orb.Bound{Min: at, Max: at}.Extend(somewhere(r)).ToPolygon()
	}
	return orb.Polygon{star(r, at, size), star(r, at, size/3)}
}
