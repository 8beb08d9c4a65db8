package query

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

// The slivers lie on top of each other along a diagonal, so their boxes hold a point that none covers.
func TestABatchThatMissesTooManyPolygonsIsRefused(t *testing.T) {
	var slivers []feature.Feature
	for i := range 400 {
		slivers = append(slivers, numbered(i, fmt.Appendf(nil, `{"coordinates":[[[0,0],[10,9],[10,10.%03d1],[0,0]]],"type":"Polygon"}`, i)))
	}
	s := newSite(t, slivers)
	batch := func(n int) *Query {
		return posted(t, "locate", geometryOf("MultiPoint", slices.Repeat([]feature.Point{{X: 8, Y: 2}}, n)...))
	}
	s.pages(t, batch(100))
	_, _, err := Prove(nil, batch(maxPoints), s.signed, nil)
	if refusal, ok := errors.AsType[*ParamError](err); !ok || refusal.Name != "body" {
		t.Errorf("got %v", err)
	}
}
