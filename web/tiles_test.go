package web

import (
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestTileJSONLeadsToTiles(t *testing.T) {
	s := newSite(t)
	s.publish("a {z} b", sample("cities"))
	const tileset = "/collections/a%20%7Bz%7D%20b/tiles.json"
	if proved := string(s.ask(tileset).JSON()); strings.Contains(proved, `"tiles"`) {
		t.Errorf("the address of the tiles passes for proved: %s", proved)
	}
	address := decode[struct{ Tiles []string }](s.get(tileset)).Tiles[0]
	target := strings.NewReplacer("http://example.com", "", "{z}", "1", "{x}", "1", "{y}", "0").Replace(address)
	w := s.get(target)
	if w.Code != http.StatusOK || w.Header().Get("Content-Type") != "application/vnd.mapbox-vector-tile" || !strings.Contains(string(s.ask(target).Tile), "Paris") {
		t.Errorf("%s: status %d, %v", target, w.Code, w.Header())
	}
	if again := s.get(target, "If-None-Match", w.Header().Get("Etag")); again.Code != http.StatusNotModified {
		t.Errorf("status %d for a tile that the client has", again.Code)
	}
}

func TestGDALReadsATile(t *testing.T) {
	if _, err := exec.LookPath("ogr2ogr"); err != nil {
		t.Skip("ogr2ogr is not installed")
	}
	address := newSite(t, "countries").listen() + "/collections/countries/tiles/"
	for tile, want := range map[string]string{"3/4/2.mvt": "France", "3/0/4.mvt": ""} {
		ogr := exec.Command("ogr2ogr", "-f", "GeoJSON", "-spat_srs", "EPSG:4326", "-spat", "2.3", "48.8", "2.4", "48.9", "/vsistdout/", "/vsicurl_streaming/"+address+tile)
		ogr.Env, ogr.Stderr = append(os.Environ(), "no_proxy=127.0.0.1"), t.Output()
		var got struct {
			Features []struct{ Properties struct{ Name string } }
		}
		must(0, json.Unmarshal(must(ogr.Output()), &got))
		names := ""
		for _, f := range got.Features {
			names += f.Properties.Name
		}
		if names != want {
			t.Errorf("%s has %q at Paris", tile, names)
		}
	}
}
