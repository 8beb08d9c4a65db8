package source

import (
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/store"
)

func TestPublishReportsItsStages(t *testing.T) {
	st, err := store.Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer st.Close()
	key, err := GenerateKey("maps.example")
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	s := &Source{Store: st, Key: key, Progress: func(line string) { got = append(got, line) }}
	s.Tiler = func([]feature.Feature) (Tile, []byte, error) { return blankTile{}, []byte("{}"), nil }
	point := feature.Feature{ID: []byte("1"), Properties: []byte("{}"), Geometry: []byte(`{"coordinates":[1,2],"type":"Point"}`)}
	_, err = s.Publish(t.Context(), "a", []feature.Feature{point}, Options{MaxZoom: new(1)})
	want := []string{
		"stage 1 of 4: checking the features", "stage 2 of 4: indexing", "stage 3 of 4: drawing tiles",
		"stage 3 of 4: drawing tiles, at zoom 0 with 0 drawn", "stage 3 of 4: drawing tiles, at zoom 1 with 1 drawn",
		"stage 4 of 4: writing and signing",
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%v: %q", err, got)
	}
}
