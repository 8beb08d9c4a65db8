// Package nearestbuild writes and updates the indexes that package nearest searches.
package nearestbuild

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/golang/geo/r3"
	"github.com/golang/geo/s2"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Buckets are made with bucketSize points, and divided above maxBucket.
const (
	bucketSize = 8
	maxBucket  = 12
)

// An Item is a point, which must be finite, and the node that it stands for.
type Item struct {
	Point feature.Point
	Link  hashdag.Link
}

func (it *Item) cell() s2.CellID {
	v := exact.Unit(it.Point)
	return s2.CellFromPoint(s2.Point{Vector: r3.Vector{X: v[0], Y: v[1], Z: v[2]}}).ID()
}

// compareInCell keeps copies of a point together, and orders them by label so
// that the index does not depend on the order of its items.
func compareInCell(a, b *Item) int {
	return cmp.Or(
		cmp.Compare(math.Float64bits(a.Point.X), math.Float64bits(b.Point.X)),
		cmp.Compare(math.Float64bits(a.Point.Y), math.Float64bits(b.Point.Y)),
		bytes.Compare(a.Link.Label[:], b.Link.Label[:]))
}

// Build writes the index of the items, which may be none, and returns its root.
// The root's label does not depend on their order.
func Build(w *hashdag.Writer, items []Item) hashdag.Link {
	type key struct {
		cell s2.CellID
		item int
	}
	keys := make([]key, len(items))
	for i := range items {
		keys[i] = key{items[i].cell(), i}
	}
	slices.SortFunc(keys, func(a, b key) int {
		if a.cell != b.cell {
			return cmp.Compare(a.cell, b.cell)
		}
		return compareInCell(&items[a.item], &items[b.item])
	})
	leaves := make([]pathacc.Leaf[nearest.Box], 0, len(items)/bucketSize+1)
	var b bucket
	for chunk := range slices.Chunk(keys, bucketSize) {
		b.items = b.items[:0]
		for _, k := range chunk {
			b.items = append(b.items, items[k.item])
		}
		leaves = append(leaves, pathacc.Leaf[nearest.Box]{Link: b.Save(nil, w), Property: b.bounds()})
	}
	return nearest.Boxes.Build(w, leaves)
}

// A bucket is a leaf still to be written.
type bucket struct{ items []Item }

func (b *bucket) bounds() (all nearest.Box) {
	for i, it := range b.items {
		v := exact.Unit(it.Point)
		if i == 0 {
			all = nearest.Box{Lo: v, Hi: v}
		}
		all = nearest.Union(all, nearest.Box{Lo: v, Hi: v})
	}
	return all
}

// Save implements [pathacc.Draft].
func (b *bucket) Save(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
	payload := make([]byte, 0, 16*maxBucket)
	links := make([]hashdag.Link, 0, maxBucket)
	for _, it := range b.items {
		payload = hashdag.AppendFloat(payload, it.Point.X)
		payload = hashdag.AppendFloat(payload, it.Point.Y)
		links = append(links, it.Link)
	}
	return w.Add(format.KindPointBucket, payload, links...)
}
