package layer

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// outdateTiles returns the pyramid, if there is one, with a note of where the features lie that version changes.
func (e *editor) outdateTiles(w *hashdag.Writer, version uint64, added *runBuilder) hashdag.Link {
	if e.Tiles == 0 {
		return hashdag.Link{}
	}
	return pyramid.Open(e.r, e.Tiles).Note(w, version, slices.Concat(added.boxes, e.emptied))
}

// WithTiles writes the layer with another pyramid.
func (l *Layer) WithTiles(w *hashdag.Writer, tiles hashdag.Link) hashdag.Link {
	d := l.draft()
	d.tiles = tiles
	return d.write(w)
}

// Features returns all features, which share bytes with the store.
func (l *Layer) Features() []feature.Feature {
	features := make([]feature.Feature, 0, l.Len())
	l.All(Cursor{}, func(ref hashdag.Ref, _ Cursor) bool {
		features = append(features, record.Open(l.r, ref).Feature(l.r))
		return true
	})
	return features
}
