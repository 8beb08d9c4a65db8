package source

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/store"
)

// BenchmarkEdit adds one feature at a time, each as a signed version, and reports
// the bytes of the files that it writes. For times without fsync, set TMPDIR to a
// file system in memory.
func BenchmarkEdit(b *testing.B) {
	// Feature n lies by node n/2 of a square grid. A road runs east or north from there.
	for _, kind := range []struct {
		name, form string
	}{
		{"points", `{"coordinates":[%[1]d,%[2]d],"type":"Point"}`},
		{"polygons", `{"coordinates":[[[%[1]d,%[2]d],[%[3]d,%[4]d],[%[5]d,%[6]d],[%[1]d,%[2]d]]],"type":"Polygon"}`},
		{"roads", `{"coordinates":[[%[1]d,%[2]d],[%[3]d,%[4]d]],"type":"LineString"}`},
	} {
		for _, size := range []int{10_000, 1_000_000} {
			b.Run(fmt.Sprint(kind.name, "/", size), func(b *testing.B) {
				side := int(math.Sqrt(float64(size) / 1.5))
				var features []feature.Feature
				for _, n := range rand.New(rand.NewPCG(1, 1)).Perm(2 * side * side) {
					x, y, north := n/2%side, n/2/side, n%2
					text := fmt.Sprintf(strings.ReplaceAll(kind.form, "]d", "]de-3"), x, y, x+1-north, y+north, x+1, y+1)
					geometry, _, _ := feature.AppendCanonical(nil, []byte(text))
					features = append(features, feature.Feature{ID: fmt.Append(nil, n), Properties: []byte(`{"name":"a name"}`), Geometry: geometry})
				}
				dir := b.TempDir()
				s := &Source{Store: must(store.Open(dir)), Key: must(GenerateKey("maps.example"))}
				defer s.Store.Close()
				must(s.Publish(b.Context(), "a", features[:size], Options{Network: kind.name == "roads"}))
				seen := map[string]bool{}
				newBytes(dir, seen)
				spare, written := features[size:], int64(0)
				for i := 0; b.Loop(); i++ {
					must(s.Edit(b.Context(), "a", spare[i%len(spare):][:1], nil, Options{}))
					b.StopTimer()
					written += newBytes(dir, seen)
					b.StartTimer()
				}
				b.ReportMetric(float64(written)/float64(b.N), "written-B/op")
			})
		}
	}
}

// newBytes returns the size of the head and of the objects not seen before.
func newBytes(dir string, seen map[string]bool) int64 {
	size := must(os.Stat(filepath.Join(dir, "head"))).Size()
	for _, object := range must(os.ReadDir(filepath.Join(dir, "objects"))) {
		if !seen[object.Name()] {
			seen[object.Name()], size = true, size+must(object.Info()).Size()
		}
	}
	return size
}
