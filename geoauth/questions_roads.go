package geoauth

// Snap says what a question's From and To are taken to. If it is empty they snap to junctions,
// or with a profile to roads.
type Snap string

// What a place can snap to.
const (
	SnapJunction Snap = "junction" // the nearest junction
	SnapRoad     Snap = "road"     // the nearest point of a road
)

// Ends are the points to which a question's From and To snapped. The result is about those, however far
// away they are. All fields are nil if the network has no road, or none that is open to the profile.
type Ends struct {
	From       *Point   `json:"from"`
	To         *Point   `json:"to"`
	FromMeters *float64 `json:"from_meters,omitzero"` // how far From was from its point
	ToMeters   *float64 `json:"to_meters,omitzero"`

	// With [SnapRoad], every question but [Route] is about these: the nearer end of each point's segment.
	FromJunction *Point `json:"from_junction,omitzero"`
	ToJunction   *Point `json:"to_junction,omitzero"`
}

// Connected asks whether roads join two places, whatever their direction.
type Connected struct {
	Layer        string
	From         Point
	To           Point
	Snap         Snap
	SnapMeters   *float64 // how far an end may snap; past that, the error is a [*MissingError]
	SkipGeometry bool
}

func (q Connected) request() request[ConnectedResult] {
	return request[ConnectedResult]{
		path: "/collections/{layer}/network/connected",
		params: params{
			"layer":        q.Layer,
			"from":         q.From.text(),
			"to":           q.To.text(),
			"snap":         string(q.Snap),
			"snapMeters":   optional(q.SnapMeters, numberText),
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// ConnectedResult is the result of [Connected].
type ConnectedResult struct {
	Ends
	Connected bool `json:"connected"`
}

// Biconnected asks whether two routes join two places, and share no segment and no junction but their ends.
type Biconnected struct {
	Layer        string
	From         Point
	To           Point
	Snap         Snap
	SnapMeters   *float64 // how far an end may snap; past that, the error is a [*MissingError]
	SkipGeometry bool
}

func (q Biconnected) request() request[BiconnectedResult] {
	return request[BiconnectedResult]{
		path: "/collections/{layer}/network/biconnected",
		params: params{
			"layer":        q.Layer,
			"from":         q.From.text(),
			"to":           q.To.text(),
			"snap":         string(q.Snap),
			"snapMeters":   optional(q.SnapMeters, numberText),
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// BiconnectedResult is the result of [Biconnected].
type BiconnectedResult struct {
	Ends
	Connected   bool       `json:"connected"`
	Biconnected bool       `json:"biconnected"`
	Separator   *Separator `json:"separator,omitzero"` // set if they are connected and not biconnected
}

// A Separator is a junction or a segment that every route between two places uses. One field is set.
type Separator struct {
	Junction *Point `json:"junction,omitzero"`
	Segment  *ID    `json:"segment,omitzero"` // the id of its road; the segment is the answer's feature
}

// Triconnected is like [Biconnected] for three routes.
type Triconnected struct {
	Layer        string
	From         Point
	To           Point
	Snap         Snap
	SnapMeters   *float64 // how far an end may snap; past that, the error is a [*MissingError]
	SkipGeometry bool
}

func (q Triconnected) request() request[TriconnectedResult] {
	return request[TriconnectedResult]{
		path: "/collections/{layer}/network/triconnected",
		params: params{
			"layer":        q.Layer,
			"from":         q.From.text(),
			"to":           q.To.text(),
			"snap":         string(q.Snap),
			"snapMeters":   optional(q.SnapMeters, numberText),
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// TriconnectedResult is the result of [Triconnected].
type TriconnectedResult struct {
	Ends
	Triconnected bool `json:"triconnected"`
}

// Path asks for the segments of some path between two places. It ignores direction, and need not be the
// shortest: see [Route].
type Path struct {
	Layer        string
	From         Point
	To           Point
	Snap         Snap
	SnapMeters   *float64 // how far an end may snap; past that, the error is a [*MissingError]
	Summary      bool     // give the result without the segments
	SkipGeometry bool
}

func (q Path) request() request[PathResult] {
	return request[PathResult]{
		path: "/collections/{layer}/network/path",
		params: params{
			"layer":        q.Layer,
			"from":         q.From.text(),
			"to":           q.To.text(),
			"snap":         string(q.Snap),
			"snapMeters":   optional(q.SnapMeters, numberText),
			"summary":      flagText(q.Summary),
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// PathResult is the result of [Path]. Segments, Meters and Kinds are nil unless the ends are connected.
type PathResult struct {
	Ends
	Connected bool     `json:"connected"`
	Segments  *int     `json:"segments,omitzero"`
	Meters    *float64 `json:"meters,omitzero"`
	Kinds     []any    `json:"kinds,omitzero"` // the values of the kind property along the path
}

// Route asks for the segments of the shortest route between two places. It obeys one-way roads.
type Route struct {
	Layer        string
	From         Point
	To           Point
	Snap         Snap
	SnapMeters   *float64 // how far an end may snap; past that, the error is a [*MissingError]
	Profile      string   // asks for the quickest route of that kind of traffic
	SkipGeometry bool
}

func (q Route) request() request[RouteResult] {
	return request[RouteResult]{
		path: "/collections/{layer}/network/route",
		params: params{
			"profile":      q.Profile,
			"layer":        q.Layer,
			"from":         q.From.text(),
			"to":           q.To.text(),
			"snap":         string(q.Snap),
			"snapMeters":   optional(q.SnapMeters, numberText),
			"skipGeometry": flagText(q.SkipGeometry),
		},
	}
}

// RouteResult is the result of [Route].
type RouteResult struct {
	Ends
	Reachable bool     `json:"reachable"`
	Meters    *float64 `json:"meters,omitzero"`  // nil unless reachable
	Seconds   *float64 `json:"seconds,omitzero"` // nil unless reachable with a profile

	// The features are whole segments. If the route starts inside the first, FirstPart is what is
	// travelled of that, and likewise LastPart. Draw them in place of those features' geometries.
	FirstPart *Part `json:"first_part,omitzero"`
	LastPart  *Part `json:"last_part,omitzero"`
}

// A Part is a piece of a segment as a GeoJSON LineString, in the order of travel and without heights.
type Part struct {
	Type        string  `json:"type"`
	Coordinates []Point `json:"coordinates"`
}

// Check asks whether a line from any router follows the roads, in their direction.
type Check struct {
	Layer        string
	Body         []byte   // a GeoJSON LineString, bare or in a Feature
	Tolerance    *float64 // how many metres a coordinate may be off; nil means 1
	Profile      string   // holds the line to the access and the turn restrictions of that kind of traffic
	SkipGeometry bool
}

func (q Check) request() request[CheckResult] {
	return request[CheckResult]{
		path: "/collections/{layer}/network/check",
		params: params{
			"layer":        q.Layer,
			"tolerance":    optional(q.Tolerance, numberText),
			"profile":      q.Profile,
			"skipGeometry": flagText(q.SkipGeometry),
		},
		body: q.Body,
	}
}

// CheckResult is the result of [Check].
type CheckResult struct {
	Valid          bool     `json:"valid"`
	Meters         *float64 `json:"meters,omitzero"`          // nil unless valid
	ShortestMeters *float64 `json:"shortest_meters,omitzero"` // of the shortest route between the same ends; nil unless valid
	Fault          *Fault   `json:"fault,omitzero"`           // nil if valid

	// With a profile, the time of a valid line and of the quickest route between its ends. The line
	// may then be valid where there is no such route, or no shortest one: that field is nil.
	Seconds     *float64 `json:"seconds,omitzero"`
	BestSeconds *float64 `json:"best_seconds,omitzero"`
}

// A Fault is where a checked line goes wrong.
type Fault struct {
	Index  int    `json:"index"`  // of the coordinate, from 0
	Reason string `json:"reason"` // such as "off-network", "wrong-way", "jump", "closed" or "forbidden-turn"
}
