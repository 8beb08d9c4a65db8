package layerbuild

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/boxtree/boxtreebuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/crossing/crossingbuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/locate/locatebuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest/nearestbuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho/orthobuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func (b *runBuilder) writeOrtho(w *hashdag.Writer, which format.Index, items []orthobuild.Item) {
	if len(items) > 0 {
		b.indexes[which] = orthobuild.Build(w, items, b.do)
	}
}

func (b *runBuilder) writeDictionaries(w *hashdag.Writer, base int) {
	ordinals := make([]int32, len(b.source))
	var nulls []dictbuild.Entry
	for i, from := range b.source {
		ordinals[uint32(from)] = int32(i)
		if b.shapes[i].Null {
			nulls = append(nulls, dictbuild.Entry{Key: layer.OrdinalKey(base + i), Link: b.records[i]})
		}
	}
	for i := range b.keys {
		b.keys[i].Link = b.records[ordinals[b.keys[i].Link.Ref]]
	}
	for which, entries := range [...][]dictbuild.Entry{format.IndexIDs: b.keys, format.IndexNulls: nulls} {
		if len(entries) > 0 {
			b.indexes[which] = dictbuild.Build(w, entries)
		}
	}
	b.keys = nil
}

// ofPoints makes an item of each Point feature.
func ofPoints[T any](b *runBuilder, item func(i int) T) (items []T) {
	for i := range b.shapes {
		if b.shapes[i].IsPoint {
			if items == nil {
				items = make([]T, 0, len(b.shapes)-i)
			}
			items = append(items, item(i))
		}
	}
	return items
}

func (b *runBuilder) writePoints(w *hashdag.Writer) {
	b.writeOrtho(w, format.IndexPoints, ofPoints(b, func(i int) orthobuild.Item { return orthobuild.Item{Box: b.boxes[i], Link: b.records[i]} }))
}

func (b *runBuilder) writeNeighbours(w *hashdag.Writer) {
	items := ofPoints(b, func(i int) nearestbuild.Item {
		return nearestbuild.Item{Point: feature.Point{X: b.boxes[i].W, Y: b.boxes[i].S}, Link: b.records[i]}
	})
	if len(items) > 0 {
		b.indexes[format.IndexNeighbours] = nearestbuild.Build(w, items)
	}
}

func (b *runBuilder) writeOutlines(w *hashdag.Writer) {
	var chains []*outlinebuild.Tree
	var items []orthobuild.Item
	for i, shape := range b.shapes {
		if !shape.IsPoint && len(shape.Parts) > 0 {
			b.outlines[i], chains = outlinebuild.Write(w, shape, b.records[i], chains)
			items = append(items, orthobuild.Item{Box: b.boxes[i], Link: b.outlines[i]})
		}
	}
	if len(chains) > 0 {
		b.indexes[format.IndexEdges] = crossingbuild.Build(w, chains)
	}
	if len(items) > 0 {
		b.indexes[format.IndexBoxes] = boxtreebuild.Build(w, items)
	}
	b.writeOrtho(w, format.IndexShapes, items)
}

func (b *runBuilder) writePolygons(w *hashdag.Writer) (deep []bool) {
	hasPolygon := func(s feature.Shape) bool {
		return !s.IsPoint && slices.ContainsFunc(s.Parts, func(p feature.Part) bool { return p.Kind == feature.Shell })
	}
	if !slices.ContainsFunc(b.shapes, hasPolygon) {
		return nil
	}
	plan := locatebuild.NewPlan(b.shapes)
	b.indexes[format.IndexPolygons] = plan.Write(w, b.records, b.do)
	return plan.Deep
}
