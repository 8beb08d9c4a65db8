package filter

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/geoauth/internal/layer"
)

// A candidate is a feature being tested. It opens each part of itself only when a test asks for it.
type candidate struct {
	s      *Search
	record record.Record
	u      *layer.Run  // its run, or nil until it is located if the search did not say
	met    *cql.Region // one that it is known to meet, or nil

	properties []byte // nil until the head is open

	located bool
	stored  bool // whether it has an outline, and otherwise a shape from its text
	outline outline.Shape
	shape   feature.Shape
}

func (c *candidate) Property(name string) []byte {
	if c.properties == nil {
		head := c.record.Head(c.s.r)
		c.s.steps += (1+len(head)/bytesPerStep)*c.s.textSteps - 1
		_, c.properties = record.SplitHead(head)
	}
	return feature.Member(c.properties, name)
}

func (c *candidate) HasGeometry() bool {
	if c.met != nil {
		return true
	}
	c.locate()
	return !c.shape.Null
}

func (c *candidate) Meets(region *cql.Region) bool {
	if region == c.met {
		return true
	}
	c.locate()
	if !c.stored {
		c.s.steps++
		return region.Figure.Meets(c.shape.Parts)
	}
	c.s.steps += outlineSteps
	return c.s.figure(region).Meets(c.u, c.outline)
}

// locate finds the outline, of which a test opens only the edges that matter. A geometry without one is
// a Point, null or empty, and its text is hardly longer than the label that would stand in its place.
// Only in a run that has no index of outlines can it be long.
func (c *candidate) locate() {
	if c.located {
		return
	}
	c.located = true
	if c.u == nil {
		c.u = c.s.l.RunOf(c.record.Ordinal)
	}
	c.outline, c.stored = c.s.l.Outline(c.u, c.record.Ordinal)
	if c.stored {
		return
	}
	text := c.record.Geometry(c.s.r)
	c.s.steps += len(text) / bytesPerStep
	var err error
	c.shape, err = feature.ParseShape(text)
	if err != nil {
		c.s.r.Fail(err)
	}
}
