// Package pyramid declares what a pyramid of tiles needs of the code that draws them. The pyramid itself is in
// geometric/pyramid.
//
// The package source exports these types by alias. This import path is thus part of their identity, which
// reflection shows and apidiff compares with the release's, so they must stay here.
package pyramid

import "github.com/geoauth/gisd/geoauth/feature"

// A Tiler prepares features for drawing. It returns tile 0/0/0, and a canonical JSON object of the
// properties' types. What a tile draws must depend only on the features that meet its bounds, and
// not on their order.
type Tiler func(features []feature.Feature) (world Tile, fields []byte, err error)

// A Tile is one square of the map. Different Tiles are used side by side.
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
	Thinned bool   // features were left out to bound its size
}
