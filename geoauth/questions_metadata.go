package geoauth

import "github.com/geoauth/gisd/geoauth/feature"

// Metadata asks for a layer's fields, its credits, and how it was read and built.
type Metadata struct {
	Layer string
}

func (q Metadata) request() request[MetadataResult] {
	return request[MetadataResult]{
		path: "/collections/{layer}/metadata",
		params: params{
			"layer": q.Layer,
		},
	}
}

// MetadataResult is the result of [Metadata]. A later source may sign more members, which [Answer.Result] holds.
type MetadataResult struct {
	// These are plain text, never HTML. All but the title may be empty.
	Title       string `json:"title"`
	Description string `json:"description"`
	Attribution string `json:"attribution"`
	License     string `json:"license"`

	Fields []Field `json:"fields"` // by name
	// FieldCount is greater than len(Fields) if the layer has too many fields to list.
	FieldCount    int            `json:"fieldCount"`
	GeometryTypes map[string]int `json:"geometryTypes"` // the number of features of each GeoJSON type
	Time          *TimeMetadata  `json:"time,omitzero"` // nil if no field holds the time

	Input    *InputMetadata   `json:"input,omitzero"`    // nil if the source did not say how it read the features
	Network  *NetworkMetadata `json:"network,omitzero"`  // nil if the layer is no road network
	Profiles []Profile        `json:"profiles,omitzero"` // of its network
	MaxZoom  *int             `json:"maxzoom,omitzero"`  // the top zoom of its tiles, or nil if it has none
	Index    []string         `json:"index,omitzero"`    // the fields that the publisher chose to index, or nil if a budget chose
	Notices  []string         `json:"notices"`           // those of building it, when it was published

	// Accuracy is how many metres a vertex may be from its place in a tile of the top zoom, or 0 if there are no tiles.
	Accuracy float64 `json:"accuracy,omitzero"`
}

// A Field is a property of a layer's features.
type Field struct {
	Name  string       `json:"name"`
	Type  feature.Type `json:"type"`
	Count int          `json:"count"`          // of the features in which it is neither absent nor null
	Long  bool         `json:"long,omitzero"`  // whether an integer field has a value that does not fit 32 bits
	Items feature.Type `json:"items,omitzero"` // text, if the field has arrays and they hold only strings
}

// TimeMetadata says what the parameter datetime applies to.
type TimeMetadata struct {
	Property string `json:"property,omitzero"`
	End      string `json:"end,omitzero"` // the property of the end, if features have an interval
	// Candidates names up to eight fields, if several hold times and none was chosen. Then datetime is refused.
	Candidates []string `json:"candidates,omitzero"`
}

// InputMetadata says, for people, what a layer's file was taken to be.
type InputMetadata struct {
	Format   string   `json:"format"`
	CRS      string   `json:"crs"`
	Encoding string   `json:"encoding"`
	Notices  []string `json:"notices"` // each repair, guess and omission
}

// NetworkMetadata says how a layer's road network was built.
type NetworkMetadata struct {
	KindProperty   string `json:"kindProperty"`            // the one named, or else the one that gave most roads their kind when they were published
	OneWayProperty string `json:"onewayProperty,omitzero"` // empty unless one was named
}

// A Profile is the rules by which one kind of traffic uses a road network.
type Profile struct {
	Name         string   `json:"name"`
	OneWay       bool     `json:"oneway"`             // whether it keeps to the direction of roads
	Direction    []string `json:"direction,omitzero"` // the properties that give it another direction than the road's
	Restrictions bool     `json:"restrictions"`       // whether it obeys turn restrictions
	Vehicle      []string `json:"vehicle,omitzero"`   // the names by which restrictions single it out or exempt it
	Limit        string   `json:"limit,omitzero"`     // the property that caps its speed
	Rules        []Rule   `json:"rules"`              // the first that holds of a road applies
}

// A Rule gives some roads a speed.
type Rule struct {
	Where  string  `json:"where"`           // a CQL2 filter
	KMH    float64 `json:"kmh"`             // 0 closes them
	OneWay *bool   `json:"oneway,omitzero"` // unless nil, it takes the place of the profile's
}
