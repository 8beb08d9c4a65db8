package ingest

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func TestReadFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	if _, err := ReadFile(path, Options{}); !errors.Is(err, fs.ErrNotExist) || errors.Is(err, ErrInvalid) {
		t.Errorf("a missing file: %v", err)
	}
	const count = 10_000 // several of the blocks in which features are held
	text := collection(slices.Repeat([]string{cafe}, count)...)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	var progress [2]int64
	layer, err := ReadFile(path, Options{Limits: Limits{StreamBytes: 1}, Progress: func(done, total int64) { progress = [2]int64{done, total} }})
	if err != nil {
		t.Fatal(err)
	}
	if size := int64(len(text)); strings.Count(describe(t, layer), point) != count || progress != [2]int64{size, size} {
		t.Errorf("%d features, progress %v", len(layer.Features), progress)
	}
	if layer.Format != "GeoJSON" || layer.Encoding != "UTF-8" || layer.CRS != "EPSG:4326" {
		t.Errorf("read as %s, %s, %s", layer.Format, layer.Encoding, layer.CRS)
	}
}

func TestStreamFailureIsNotBadInput(t *testing.T) {
	for _, text := range []string{cafe, gzipped(cafe)} {
		for n := range len(text) + 1 {
			_, err := Read(io.MultiReader(strings.NewReader(text[:n]), iotest.ErrReader(io.ErrUnexpectedEOF)), Options{})
			if !errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, ErrInvalid) {
				t.Fatalf("after %d bytes: %v", n, err)
			}
		}
	}
}

func TestLimits(t *testing.T) {
	two := collection(cafe, cafe)
	for _, c := range []struct {
		in         string
		fits, over Limits
	}{
		{two, Limits{StreamBytes: int64(len(two))}, Limits{StreamBytes: int64(len(two) - 1)}},
		{gzipped(two), Limits{ExpandedBytes: int64(len(two))}, Limits{ExpandedBytes: int64(len(two) - 1)}},
		{gzipped(two) + strings.Repeat(gzipped(strings.Repeat(" ", 1<<20)), 80), Limits{Expansion: 2000}, Limits{Expansion: 10}},
		{two, Limits{Features: 2}, Limits{Features: 1}},
		{two, Limits{FeatureBytes: 200}, Limits{FeatureBytes: 100}},
	} {
		if _, err := Read(strings.NewReader(c.in), Options{Limits: c.fits}); err != nil {
			t.Errorf("%+v: %v", c.fits, err)
		}
		if _, err := Read(strings.NewReader(c.in), Options{Limits: c.over}); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%+v: %v", c.over, err)
		}
	}
}

func TestTinyFeatureBomb(t *testing.T) {
	bomb := strings.Repeat(gzipped(strings.Repeat(`{"geometry":null}`, 1<<16)), 20) // under 64 MiB of text
	if _, err := Read(strings.NewReader(bomb), Options{}); !errors.Is(err, ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestParseFeature(t *testing.T) {
	f, notices, err := ParseFeature([]byte(`{"type":"Feature","properties":{"a":NaN},"geometry":` + point + "}"))
	if err != nil || f.ID != nil || string(f.Properties) != `{"a":null}` || string(f.Geometry) != point || len(notices) != 1 {
		t.Errorf("got %s, %q, %v", f.AppendJSON(nil), notices, err)
	}
	if f, _, err := ParseFeature([]byte(`{"id":"a","geometry":null}`)); err != nil || f.Key() != "a" {
		t.Errorf("got %s, %v", f.AppendJSON(nil), err)
	}
	for _, in := range []string{"", "[]", point, cafe + cafe, "[" + cafe + "]", collection(cafe), `{"id":[],"geometry":null}`, `{"geometry":` + geometry("Point", "[0,91]") + "}"} {
		if _, _, err := ParseFeature([]byte(in)); !errors.Is(err, ErrInvalid) {
			t.Errorf("%s: got %v", in, err)
		}
	}
}

func TestLayerName(t *testing.T) {
	for path, want := range map[string]string{"a/roads.geojson.gz": "roads", "UPPER.JSON": "UPPER", "v1.2.shp.zip": "v1.2", "a/b/": "b", ".json": ".json", ".": "ingest"} {
		if got := LayerName(path); got != want {
			t.Errorf("%s: got %s, want %s", path, got, want)
		}
	}
}
