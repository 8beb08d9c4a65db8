// Package pyramid declares what a pyramid of tiles needs of the code that draws them. The pyramid itself is in
// geometric/pyramid.
//
// The package source exports these types by alias. This import path is thus part of their identity, which
// reflection shows and apidiff compares with the release's, so they must stay here.
package pyramid

import "github.com/geoauth/gisd/geoauth/feature"

// A Tiler prepares features for drawing. It returns tile 0/0/0, and a canonical JSON object of the
// properties' types. What a tile draws must depend only on the features that meet its bounds, and
// not on their order. A feature that reaches 180° meets both sides of the map there.
//
// For a layer that does not fit in memory, a Tiler is called many times and side by side: with no features, and with
// some of them. A property to which two calls give different types has the type "Mixed".
type Tiler func(features []feature.Feature) (world Tile, fields []byte, err error)

// A Tile is one square of the map. Different Tiles are used side by side.
//
// A Tile may also have the method DrawTop() Drawing. At the top zoom, which maps enlarge, that is called in place of
// Draw. If the zoom turns out not to be the top, Draw is called after it.
type Tile interface {
	// Bounds returns the box from which the tile takes its features.
	Bounds() feature.Box
	// Draw is called at most once, and before Quarter.
	Draw() Drawing
	// Quarter returns the north-west, north-east, south-west or south-east tile beneath.
	Quarter(i int) Tile
}

// A Drawing is a drawn tile.
type Drawing struct {
	Content []byte // the features, keys and values of an MVT layer whose extent is 4,096
	Uniform bool   // every tile beneath has the same content
	Thinned bool   // features, or at the top zoom their detail, were left out to bound its size
}
