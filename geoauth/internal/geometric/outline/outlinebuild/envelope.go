package outlinebuild

import "github.com/geoauth/gisd/geoauth/feature"

// Envelope returns the bounding box of a shape. That of a null or an empty one is the box of no points.
func Envelope(shape feature.Shape) feature.Box {
	box := feature.BoxOf()
	for _, part := range shape.Parts {
		box = box.Union(feature.BoxOf(part.Points...))
	}
	return box
}
