package geoauth

import "strconv"

// Layers asks for the description of every layer.
type Layers struct{}

func (Layers) request() request[LayersResult] {
	return request[LayersResult]{
		path: "/collections",
		read: readDocument[LayersResult],
	}
}

// LayersResult is the result of [Layers].
type LayersResult struct {
	Collections []LayerResult `json:"collections"`
}

// Layer asks for the description of one layer.
type Layer struct {
	Layer string
}

func (q Layer) request() request[LayerResult] {
	return request[LayerResult]{
		path: "/collections/{layer}",
		params: params{
			"layer": q.Layer,
		},
		read: readDocument[LayerResult],
	}
}

// LayerResult says what a layer holds.
type LayerResult struct {
	ID        string  `json:"id"` // the layer's name
	Title     string  `json:"title"`
	ItemType  string  `json:"itemType"` // "feature"
	ItemCount int     `json:"itemCount"`
	Network   bool    `json:"network"`
	Tiles     bool    `json:"tiles"`
	Extent    *Extent `json:"extent,omitzero"` // nil if no feature has a position
}

// An Extent is where a layer's features lie, in the form of OGC API - Features.
type Extent struct {
	Spatial struct {
		BBox []Box  `json:"bbox"` // one box, which holds them all
		CRS  string `json:"crs"`
	} `json:"spatial"`
}

// TileJSON asks for the description of a layer's tiles.
type TileJSON struct {
	Layer string
}

func (q TileJSON) request() request[TileJSONResult] {
	return request[TileJSONResult]{
		path: "/collections/{layer}/tiles.json",
		params: params{
			"layer": q.Layer,
		},
		read: readDocument[TileJSONResult],
	}
}

// TileJSONResult holds the proved members of a TileJSON. Addresses of tiles are not among them.
type TileJSONResult struct {
	Shown        `json:"result"`
	TileJSON     string        `json:"tilejson"` // the version of that format
	Name         string        `json:"name"`
	MinZoom      int           `json:"minzoom"`
	MaxZoom      int           `json:"maxzoom"`
	Bounds       *Box          `json:"bounds,omitzero"` // nil if no feature has a position
	VectorLayers []VectorLayer `json:"vector_layers"`
}

// A VectorLayer describes the features in tiles.
type VectorLayer struct {
	ID     string            `json:"id"`
	Fields map[string]string `json:"fields"` // the type of each property, by its name
}

// Shown is the version of a layer that its tiles show. After an edit it is not current until they are
// rendered again. For a past state, Current says whether they show that state.
type Shown struct {
	Current bool   `json:"current"`
	Version uint64 `json:"version"`
}

// Tile asks for one vector tile.
type Tile struct {
	Layer string
	Z     int
	X     int
	Y     int
}

func (q Tile) request() request[TileResult] {
	return request[TileResult]{
		path: "/collections/{layer}/tiles/{z}/{x}/{y}.mvt",
		params: params{
			"layer": q.Layer,
			"z":     strconv.Itoa(q.Z),
			"x":     strconv.Itoa(q.X),
			"y":     strconv.Itoa(q.Y),
		},
		read: readTile,
	}
}

// TileResult is the result of [Tile].
type TileResult struct {
	Shown
	Data []byte `json:"-"` // a Mapbox Vector Tile
}

func readTile(answer *Answer) (TileResult, error) {
	shown, err := readResult[Shown](answer)
	return TileResult{Shown: shown, Data: answer.Tile}, err
}
