package wellknown

import (
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

// blobs returns a geometry behind each kind of header, with the srs_id 258.
func blobs(t testing.TB, text string) (all [][]byte) {
	for envelope, size := range []int{0, 32, 48, 48, 64} {
		flags := byte(envelope << 1)
		for _, header := range [][]byte{{'G', 'P', 0, flags, 0, 0, 1, 2}, {'G', 'P', 0, flags | 1, 2, 1, 0, 0}} {
			all = append(all, slices.Concat(header, make([]byte, size), encodings(t, text)[0]))
		}
	}
	return all
}

func TestGeoPackageHeaders(t *testing.T) {
	ignore := func(string) {}
	for _, blob := range blobs(t, "POINT (1 2)") {
		g, srsID, err := ParseGeoPackage(blob, 1000, ignore)
		if err != nil || srsID != 258 || !slices.Equal(g.Points, []feature.Point{{X: 1, Y: 2}}) {
			t.Errorf("%x: %v, %d, %v", blob, g, srsID, err)
		}
		for n := range blob {
			if _, _, err := ParseGeoPackage(blob[:n], 1000, ignore); err == nil {
				t.Errorf("%x was read", blob[:n])
			}
		}
		for _, flags := range []byte{5 << 1, blob[3] | 1<<5} {
			blob[3] = flags
			if _, _, err := ParseGeoPackage(blob, 1000, ignore); err == nil {
				t.Errorf("the flags %b were read", flags)
			}
		}
	}
}

func FuzzGeoPackageGeometry(f *testing.F) {
	for i, c := range shapes {
		f.Add(blobs(f, c.text)[i])
	}
	f.Fuzz(func(t *testing.T, blob []byte) {
		g, _, err := ParseGeoPackage(blob, 1<<20, func(string) {})
		if err != nil {
			return
		}
		if len(g.Heights) != 0 && len(g.Heights) != len(g.Points) || len(g.Parts) > 0 && g.Parts[len(g.Parts)-1].End != len(g.Points) {
			t.Errorf("heights or parts do not fit the points: %+v", g)
		}
	})
}
