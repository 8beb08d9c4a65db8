package metadatabuild

import (
	"fmt"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
)

// BenchmarkSurvey gives the time that metadata adds to publishing, for a feature of five properties.
func BenchmarkSurvey(b *testing.B) {
	features := make([]feature.Feature, 10_000)
	for i := range features {
		features[i].Geometry = []byte(`{"coordinates":[1,2],"type":"Point"}`)
		features[i].Properties = fmt.Appendf(nil, `{"built":"2001-05-01T10:00:00Z","height":12.5,"lit":true,"name":"mast %d","serial":%[1]d}`, i)
	}
	for b.Loop() {
		if _, err := Survey(spool.Of(features), Options{}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(features)), "ns/feature")
}
