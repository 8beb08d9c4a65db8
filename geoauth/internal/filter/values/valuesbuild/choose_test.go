package valuesbuild

import (
	"fmt"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

func TestColumnsOfCoordinatesAreIndexedLast(t *testing.T) {
	features := make([]feature.Feature, 30_000)
	for i := range features {
		x, y := 10+float64(i)/1024, 50-float64(i)/1024
		features[i].Properties = fmt.Appendf(nil, `{"city":"c%d","lat":%v,"lon":%v,"number":%d,"street":"s%d"}`, i%9, y, x, i%90, i%900)
		features[i].Geometry = fmt.Appendf(nil, `{"coordinates":[%v,%v],"type":"Point"}`, x, y)
	}
	// This weight has room for three of the five.
	p := NewPlan(features, len(features), Options{Wanted: func(string) bool { return false }})
	if got := p.LeftOut(); !slices.Equal(got, []string{"lat", "lon"}) {
		t.Errorf("%v are left out", got)
	}
}
