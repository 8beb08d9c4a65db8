// Package boxtreebuild writes the tree that package boxtree reads.
package boxtreebuild

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho/orthobuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const fanOut = 4

// Build writes the tree over one or more shapes. Its boxes are small if they are in Hilbert order.
func Build(w *hashdag.Writer, level []orthobuild.Item) hashdag.Link {
	var payload []byte
	var links []hashdag.Link
	for len(level) > 1 {
		above := make([]orthobuild.Item, 0, len(level)/fanOut+1)
		for children := range slices.Chunk(level, fanOut) {
			payload, links = payload[:0], links[:0]
			box := feature.BoxOf()
			for _, child := range children {
				payload = outline.AppendLooseBox(payload, child.Box)
				links = append(links, child.Link)
				box = box.Union(child.Box)
			}
			above = append(above, orthobuild.Item{Box: box, Link: w.Add(format.KindBoxes, payload, links...)})
		}
		level = above
	}
	return level[0].Link
}
