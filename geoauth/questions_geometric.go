package geoauth

import (
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
)

// Item asks for the feature with an id, which is its result.
type Item struct {
	Layer        string
	ID           ID
	SkipGeometry bool
}

func (q Item) request() request[feature.Feature] {
	return request[feature.Feature]{
		path: "/collections/{layer}/items/{id}",
		params: params{
			"layer":        q.Layer,
			"id":           string(q.ID),
			"skipGeometry": flagText(q.SkipGeometry),
		},
		read: func(answer *Answer) (feature.Feature, error) { return answer.Features[0], nil },
	}
}

// Locate asks for the polygons that cover a point. Boundaries count.
type Locate struct {
	Layer        string
	Point        Point
	Filter       string // in CQL2 text
	SkipGeometry bool
}

func (q Locate) request() request[NoResult] {
	return request[NoResult]{
		path: "/collections/{layer}/locate",
		params: params{
			"layer":        q.Layer,
			"point":        q.Point.text(),
			"filter":       q.Filter,
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// Items asks for the features that meet a box, a time and a filter. The answer comes in [Pages].
// With a time or a filter, a page may be short or empty and still have a next.
type Items struct {
	Layer        string
	BBox         *Box   // nil means all features
	Datetime     string // an RFC 3339 time, or two joined by a slash
	Filter       string // in CQL2 text, such as "name = 'Oslo'"
	Limit        *int   // the most in one page; nil means 1,000
	Cursor       string // the [Answer.Next] of the page before
	SkipGeometry bool
}

func (q Items) request() request[NoResult] {
	return request[NoResult]{
		path: "/collections/{layer}/items",
		params: params{
			"layer":        q.Layer,
			"bbox":         optional(q.BBox, Box.text),
			"datetime":     q.Datetime,
			"filter":       q.Filter,
			"limit":        optional(q.Limit, strconv.Itoa),
			"cursor":       q.Cursor,
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// Envelopes asks for the features whose bounding box holds Point, or meets BBox. Set one of the two.
// The answer comes in [Pages].
type Envelopes struct {
	Layer        string
	Point        *Point
	BBox         *Box
	Limit        *int   // the most in one page; nil means 1,000
	Cursor       string // the [Answer.Next] of the page before
	SkipGeometry bool
}

func (q Envelopes) request() request[NoResult] {
	return request[NoResult]{
		path: "/collections/{layer}/envelopes",
		params: params{
			"layer":        q.Layer,
			"point":        optional(q.Point, Point.text),
			"bbox":         optional(q.BBox, Box.text),
			"limit":        optional(q.Limit, strconv.Itoa),
			"cursor":       q.Cursor,
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// Crossings asks for the features whose lines or outlines meet a segment. The answer comes in [Pages] of edges.
type Crossings struct {
	Layer        string
	From         Point
	To           Point
	Line         bool   // take the whole line through both points
	Limit        *int   // the most in one page; nil means 1,000
	Cursor       string // the [Answer.Next] of the page before
	SkipGeometry bool
}

func (q Crossings) request() request[CrossingsResult] {
	return request[CrossingsResult]{
		path: "/collections/{layer}/crossings",
		params: params{
			"layer":        q.Layer,
			"from":         q.From.text(),
			"to":           q.To.text(),
			"line":         flagText(q.Line),
			"limit":        optional(q.Limit, strconv.Itoa),
			"cursor":       q.Cursor,
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// CrossingsResult is the result of [Crossings].
type CrossingsResult struct {
	Edges []Edge `json:"edges"`
}

// An Edge joins two neighbouring positions of a feature.
type Edge struct {
	Feature ID    `json:"feature"`
	From    Point `json:"from"`
	To      Point `json:"to"`
}

// Ray asks for the first point of a line or an outline that a ray hits, and for every feature that holds it.
type Ray struct {
	Layer        string
	From         Point
	Toward       Point
	SkipGeometry bool
}

func (q Ray) request() request[RayResult] {
	return request[RayResult]{
		path: "/collections/{layer}/ray",
		params: params{
			"layer":        q.Layer,
			"from":         q.From.text(),
			"toward":       q.Toward.text(),
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// RayResult is the result of [Ray].
type RayResult struct {
	Point *Point `json:"point"` // nil if the ray hits nothing
}

// Nearest asks for the point features that are nearest on the sphere, nearest first.
type Nearest struct {
	Layer        string
	Point        Point
	K            *int // how many; nil means 1
	SkipGeometry bool
}

func (q Nearest) request() request[NearestResult] {
	return request[NearestResult]{
		path: "/collections/{layer}/nearest",
		params: params{
			"layer":        q.Layer,
			"point":        q.Point.text(),
			"k":            optional(q.K, strconv.Itoa),
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// NearestResult is the result of [Nearest].
type NearestResult struct {
	Meters []float64 `json:"meters"` // the distance to each feature
}

// Count asks how many Point features lie in a box.
type Count struct {
	Layer        string
	BBox         Box
	SkipGeometry bool
}

func (q Count) request() request[CountResult] {
	return request[CountResult]{
		path: "/collections/{layer}/count",
		params: params{
			"layer":        q.Layer,
			"bbox":         q.BBox.text(),
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// CountResult is the result of [Count].
type CountResult struct {
	Count int `json:"count"`
}
