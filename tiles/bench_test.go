package tiles_test

import (
	"flag"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/geoauth/gisd/ingest"
	"github.com/geoauth/gisd/samples"
)

var layerFile = flag.String("layer", "", "the GeoJSON `FILE` for BenchmarkZooms0To8, in place of the sample of countries")

// BenchmarkZooms0To8 goes from a file to tiles on disk. gisd also builds and signs every other index.
func BenchmarkZooms0To8(b *testing.B) {
	path := *layerFile
	for _, sample := range samples.All() {
		if path == "" && sample.Name == "countries" {
			path = filepath.Join(b.TempDir(), "countries.geojson")
			must(0, os.WriteFile(path, must(io.ReadAll(must(sample.Open()))), 0o600))
		}
	}
	b.Run("gisd", func(b *testing.B) {
		for b.Loop() {
			newSite(b, upTo(8), must(ingest.ReadFile(path, ingest.Options{})).Features...)
		}
	})
	b.Run("ogr2ogr", func(b *testing.B) {
		if _, err := exec.LookPath("ogr2ogr"); err != nil {
			b.Skip("ogr2ogr is not installed")
		}
		for b.Loop() {
			must(exec.Command("ogr2ogr", "-f", "MVT", filepath.Join(b.TempDir(), "out"), path, "-dsco", "MINZOOM=0", "-dsco", "MAXZOOM=8", "-dsco", "COMPRESS=NO").Output())
		}
	})
}
