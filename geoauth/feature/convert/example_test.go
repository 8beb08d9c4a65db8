package convert_test

import (
	"fmt"
	"log"

	"github.com/paulmach/orb/planar"
	"github.com/twpayne/go-geom/encoding/wkt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/convert"
)

func ExampleGeom() {
	summit := feature.Feature{Geometry: []byte(`{"coordinates":[6.865,45.833,4806],"type":"Point"}`)}
	g, err := convert.Geom(summit)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(wkt.Marshal(g))
	// Output: POINT Z (6.865 45.833 4806) <nil>
}

func ExampleOrb() {
	field := feature.Feature{Geometry: []byte(`{"coordinates":[[[0,0],[4,0],[4,2],[0,2],[0,0]]],"type":"Polygon"}`)}
	g, err := convert.Orb(field)
	if err != nil {
		log.Fatal(err)
	}
	centre, _ := planar.CentroidArea(g)
	fmt.Println(g.GeoJSONType(), centre)
	// Output: Polygon [2 1]
}
