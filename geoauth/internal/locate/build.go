// Package locate finds the polygons that cover a point (Corollary 13), by the
// separating-chain method on fractional cascading. Polygons may overlap, cross
// themselves and be degenerate.
//
// A sweep cuts the plane into monotone regions, which are ranked so that ranks
// rise along every vertical line. The catalog graph is the binary tree that
// halves the range of ranks, and every catalog is keyed by the x at which an
// entry ends. An inner vertex holds the pieces of edges whose two ranks it
// parts: the value is the edge, left end first, as four float64 values, and
// the uvarint rank above it; between pieces it is empty. A leaf holds what
// covers the regions of its rank: an entry links to a cover, to rims, or to nothing.
//
//	kind 48, index:  the uvarint number of ranks; the source of the cascade
//	kind 49, cover:  no payload; the record of each covering feature
//	kind 50, rims:   a float64 x and an embedded path; a cover and that path's top
//
// The path lists the outlines that touch the region at x alone: its leaves are
// records, and its property is the least and the greatest y.
package locate

import (
	"math"
	"slices"

	"github.com/geoauth/gisd/fcascade"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	kindIndex hashdag.Kind = 48 + iota
	kindCover
	kindRims
)

const blockSize = 3

type interval struct{ low, high float64 }

var intervals = &pathacc.Scheme[interval]{
	Join: func(a, b interval) interval { return interval{min(a.low, b.low), max(a.high, b.high)} },
	Append: func(dst []byte, i interval) []byte {
		return hashdag.AppendFloat(hashdag.AppendFloat(dst, i.low), i.high)
	},
	Read: func(f hashdag.Fields) (interval, hashdag.Fields) {
		i := interval{f.Float(), f.Float()}
		return i, f
	},
}

// A Plan is an index that is ready to be written.
type Plan struct {
	// Deep marks the features that overlap too much for an index of linear
	// size. The index leaves them out.
	Deep []bool

	sets      *sets
	edges     []edge
	rims      []rim
	rank      []int32 // by region
	pieces    groups[piece]
	stretches groups[stretch]
}

// NewPlan subdivides the plane by the polygons of the shapes, in O(n log n)
// time and O(n) space.
func NewPlan(shapes []feature.Shape) *Plan {
	s := runSweep(shapes)
	s.names = nil
	p := &Plan{Deep: s.deep, sets: s.sets, edges: s.edges, rims: s.touching, rank: rankRegions(len(s.slots), s.pieces)}
	ranks := int(slices.Max(p.rank)) + 1
	p.stretches = group(s.stretches, ranks, func(t *stretch) int { return int(p.rank[t.region]) })
	// An inner vertex goes by the least rank of its upper half.
	p.pieces = group(s.pieces, ranks, func(c *piece) int {
		for lo, hi := 0, ranks; ; {
			switch mid := (lo + hi) / 2; {
			case int(p.rank[c.above]) < mid:
				hi = mid
			case int(p.rank[c.below]) >= mid:
				lo = mid
			default:
				return mid
			}
		}
	})
	return p
}

// groups arranges items by a small number, keeping their order within each group.
type groups[T any] struct {
	items []T
	order []int32
	start []int32
}

func group[T any](items []T, count int, key func(*T) int) groups[T] {
	g := groups[T]{items, make([]int32, len(items)), make([]int32, count+2)}
	keys := make([]int32, len(items))
	for i := range items {
		keys[i] = int32(key(&items[i]))
		g.start[keys[i]+2]++
	}
	for k := range count {
		g.start[k+2] += g.start[k+1]
	}
	for i, k := range keys {
		g.order[g.start[k+1]] = int32(i)
		g.start[k+1]++
	}
	g.start = g.start[:count+1]
	return g
}

func (g *groups[T]) of(k int) []int32 { return g.order[g.start[k]:g.start[k+1]] }

// rankRegions returns each region's longest distance from the bottom one.
func rankRegions(regions int, pieces []piece) []int32 {
	rank, unranked := make([]int32, regions), make([]int32, regions)
	for i := range pieces {
		unranked[pieces[i].above]++
	}
	over := group(pieces, regions, func(c *piece) int { return int(c.below) })
	for ready := []int32{0}; len(ready) > 0; {
		region := ready[len(ready)-1]
		ready = ready[:len(ready)-1]
		for _, i := range over.of(int(region)) {
			above := pieces[i].above
			rank[above] = max(rank[above], rank[region]+1)
			if unranked[above]--; unranked[above] == 0 {
				ready = append(ready, above)
			}
		}
	}
	return rank
}

type writer struct {
	*Plan
	w       *hashdag.Writer
	cascade *fcascade.Builder[float64]
	records []hashdag.Link
	covers  map[set]hashdag.Link
	entries []fcascade.Entry[float64]
	values  []byte
	leaves  []pathacc.Leaf[interval]
}

// Write stores the index. records has the record of each shape.
func (p *Plan) Write(w *hashdag.Writer, records []hashdag.Link) hashdag.Link {
	b := writer{Plan: p, w: w, cascade: fcascade.NewBuilder(w, fcascade.Floats{}, blockSize), records: records, covers: map[set]hashdag.Link{}}
	ranks := len(p.pieces.start) - 1
	catalog, children := b.prepare(0, ranks)
	return w.Add(kindIndex, hashdag.AppendInt(nil, ranks), b.cascade.Source(catalog, nil, children...))
}

// prepare writes the children of the vertex over the ranks [lo, hi), and
// returns them with its catalog, which lasts until the next call.
func (b *writer) prepare(lo, hi int) (catalog []fcascade.Entry[float64], children []*fcascade.Vertex[float64]) {
	if hi-lo == 1 {
		return b.coverCatalog(lo), nil
	}
	mid := (lo + hi) / 2
	for _, half := range [2][2]int{{lo, mid}, {mid, hi}} {
		catalog, below := b.prepare(half[0], half[1])
		children = append(children, b.cascade.Vertex(catalog, nil, below...))
	}
	pieces := b.pieces.of(mid)
	b.entries, b.values = b.entries[:0], slices.Grow(b.values[:0], 37*len(pieces))
	end := math.Inf(-1)
	for _, i := range pieces {
		c := &b.pieces.items[i]
		if c.from > end {
			b.entries = append(b.entries, fcascade.Entry[float64]{Key: c.from})
		}
		e, at := &b.edges[c.edge], len(b.values)
		for _, v := range [4]float64{e.a.X, e.a.Y, e.b.X, e.b.Y} {
			b.values = hashdag.AppendFloat(b.values, v)
		}
		b.values = hashdag.AppendInt(b.values, int(b.rank[c.above]))
		b.entries, end = append(b.entries, fcascade.Entry[float64]{Key: c.to, Value: b.values[at:]}), c.to
	}
	return b.entries, children
}

// coverCatalog needs no entries between regions: a search reaches a rank only
// where it has one.
func (b *writer) coverCatalog(rank int) []fcascade.Entry[float64] {
	b.entries = b.entries[:0]
	for _, i := range b.stretches.of(rank) {
		t := &b.stretches.items[i]
		link := b.rimsOver(t)
		if last := len(b.entries) - 1; last >= 0 && b.entries[last].Link == link {
			b.entries[last].Key = t.to
		} else {
			b.entries = append(b.entries, fcascade.Entry[float64]{Key: t.to, Link: link})
		}
	}
	return b.entries
}

// rimsOver returns what the entry for a stretch links to.
func (b *writer) rimsOver(t *stretch) hashdag.Link {
	b.leaves = b.leaves[:0]
	for _, r := range b.rims[t.rims.first:t.rims.end] {
		if !b.Deep[r.feature] {
			b.leaves = append(b.leaves, pathacc.Leaf[interval]{Link: b.records[r.feature], Property: interval{r.low, r.high}})
		}
	}
	if len(b.leaves) > 0 {
		payload, top := intervals.BuildEmbedded(hashdag.AppendFloat(nil, b.rims[t.rims.first].x), b.w, b.leaves)
		return b.w.Add(kindRims, payload, b.cover(t.cover), top)
	}
	if b.sets.first(t.cover) < 0 {
		return hashdag.Link{}
	}
	return b.cover(t.cover)
}

func (b *writer) cover(cover set) hashdag.Link {
	link, ok := b.covers[cover]
	if !ok {
		var records []hashdag.Link
		for _, polygon := range b.sets.differ(cover, empty) {
			records = append(records, b.records[b.sets.featureOf[polygon]])
		}
		link = b.w.Add(kindCover, nil, slices.Compact(records)...)
		b.covers[cover] = link
	}
	return link
}
