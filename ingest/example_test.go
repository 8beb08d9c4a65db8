package ingest_test

import (
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/geoauth/gisd/ingest"
)

// Read finds the format from the content, and gives features that a source can publish.
func ExampleRead() {
	file := strings.NewReader(`{"type": "FeatureCollection", "features": [
		{"type": "Feature", "properties": {"name": "Well", "depth": 12.50}, "geometry": {"type": "Point", "coordinates": [2.35, 48.86]}}
	]}`)
	layer, err := ingest.Read(file, ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(layer.Format)
	for _, f := range layer.Features {
		fmt.Printf("%s %s %s\n", f.ID, f.Properties, f.Geometry)
	}
	// Output:
	// GeoJSON
	// 1 {"depth":12.5,"name":"Well"} {"coordinates":[2.35,48.86],"type":"Point"}
}

// A server tells the sender's fault from its own by ErrInvalid.
func ExampleRead_invalid() {
	_, err := ingest.Read(strings.NewReader(`{"type": "FeatureCollection", "features": [`), ingest.Options{})
	fmt.Println(errors.Is(err, ingest.ErrInvalid))
	// Output: true
}

func ExampleParseEdits() {
	edits, err := ingest.ParseEdits([]byte(`{
		"put": [{"type": "Feature", "id": "well", "properties": {}, "geometry": null}],
		"delete": [7, "mill"]
	}`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(edits.Put[0].Key(), edits.Delete)
	// Output: well [7 mill]
}
