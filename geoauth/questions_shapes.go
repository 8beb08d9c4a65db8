package geoauth

import "strconv"

// Intersects asks for the features that share a point with a geometry. A page may be short, or
// even empty, and still have a next one.
type Intersects struct {
	Layer        string
	Body         []byte // a GeoJSON geometry of up to 100,000 positions, bare or in a Feature
	Limit        *int   // the most in one page; nil means 1,000
	Cursor       string // the [Answer.Next] of the page before
	Filter       string // in CQL2 text
	SkipGeometry bool
}

func (q Intersects) request() request[NoResult] {
	return request[NoResult]{
		path: "/collections/{layer}/intersects",
		params: params{
			"layer":        q.Layer,
			"limit":        optional(q.Limit, strconv.Itoa),
			"cursor":       q.Cursor,
			"filter":       q.Filter,
			"skipGeometry": flagText(q.SkipGeometry),
		},
		body: q.Body,
	}
}

// Near asks for features of any type by their distance on the sphere, nearest first. With Meters
// and no K it asks for all within that distance, and is refused if they are more than 10,000.
type Near struct {
	Layer        string
	Point        Point
	Meters       *float64 // the greatest distance; nil means any
	K            *int     // the most features; nil means all within Meters, or without Meters 1
	Filter       string   // in CQL2 text
	SkipGeometry bool
}

func (q Near) request() request[NearResult] {
	return request[NearResult]{
		path: "/collections/{layer}/near",
		params: params{
			"layer":        q.Layer,
			"point":        q.Point.text(),
			"meters":       optional(q.Meters, numberText),
			"k":            optional(q.K, strconv.Itoa),
			"filter":       q.Filter,
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// NearResult is the result of [Near].
type NearResult struct {
	Meters []float64 `json:"meters"`        // to the nearest point of each feature; 0 inside a polygon
	More   bool      `json:"more,omitzero"` // whether K left out features within Meters
}

// LocateAll asks for the polygons that cover each of many points, under one proof. Each is among the features once.
type LocateAll struct {
	Layer        string
	Body         []byte // a GeoJSON MultiPoint of up to 10,000 points, bare or in a Feature: see [MultiPoint]
	Filter       string // in CQL2 text
	SkipGeometry bool
}

func (q LocateAll) request() request[LocateAllResult] {
	return request[LocateAllResult]{
		path: "/collections/{layer}/locate",
		params: params{
			"layer":        q.Layer,
			"filter":       q.Filter,
			"skipGeometry": flagText(q.SkipGeometry),
		},
		body: q.Body,
	}
}

// LocateAllResult is the result of [LocateAll].
type LocateAllResult struct {
	Matches [][]ID `json:"matches"` // for each point in order, the features that cover it
}

// MultiPoint returns the GeoJSON of some points, for the body of [LocateAll] or [Intersects].
func MultiPoint(points ...Point) []byte {
	body := []byte(`{"type":"MultiPoint","coordinates":[`)
	for i, p := range points {
		if i > 0 {
			body = append(body, ',')
		}
		body = append(body, "["+p.text()+"]"...)
	}
	return append(body, "]}"...)
}
