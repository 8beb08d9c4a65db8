package samples_test

import (
	"testing"

	"github.com/geoauth/gisd/ingest"
	"github.com/geoauth/gisd/samples"
)

func TestZippedShapefile(t *testing.T) {
	layer, err := ingest.ReadFile("land.zip", ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if len(layer.Features) != 127 || layer.Format != "Shapefile" {
		t.Errorf("%d features, read as %s", len(layer.Features), layer.Format)
	}
}

func TestSamplesReadCleanly(t *testing.T) {
	want := map[string]int{"countries": 177, "cities": 243, "rivers": 460, "gothenburg": 3404}
	for _, s := range samples.All() {
		r, err := s.Open()
		if err != nil {
			t.Fatal(err)
		}
		layer, err := ingest.Read(r, ingest.Options{})
		r.Close()
		if err != nil {
			t.Fatalf("%s: %v", s.File, err)
		}
		if len(layer.Features) != want[s.Name] || len(layer.Notices) > 0 {
			t.Errorf("%s: %d features, notices %q", s.File, len(layer.Features), layer.Notices)
		}
	}
}
