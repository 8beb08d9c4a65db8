package locatebuild

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/geoauth/gisd/fcascade"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/locate"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Blocks of three would make the index a sixth smaller, and a proof a sixth larger.
const blockSize = 2

type writer struct {
	*Plan
	w       *hashdag.Writer
	cascade *fcascade.Builder[float64]
	records []hashdag.Link
	covers  map[set]hashdag.Link
	entries []fcascade.Entry[float64]
	values  []byte
	leaves  []pathacc.Leaf[locate.Interval]
	here    []piece
	lines   []edge
	regions []stretch
}

// Write stores the index. records has the record of each shape. do runs jobs,
// side by side if it likes, and waits for them.
func (p *Plan) Write(w *hashdag.Writer, records []hashdag.Link, do func(...func(*hashdag.Writer))) hashdag.Link {
	newWriter := func(w *hashdag.Writer) *writer {
		return &writer{Plan: p, w: w, cascade: fcascade.NewBuilder(w, fcascade.Floats{}, blockSize), records: records, covers: map[set]hashdag.Link{}}
	}
	ranks := len(p.pieces.start) - 1
	var children []*fcascade.Vertex[float64]
	if ranks > 1 {
		children = make([]*fcascade.Vertex[float64], 2)
		do(func(w *hashdag.Writer) { children[0] = newWriter(w).vertex(0, ranks/2) },
			func(w *hashdag.Writer) { children[1] = newWriter(w).vertex(ranks/2, ranks) })
	}
	b := newWriter(w)
	return w.Add(format.KindLocation, hashdag.AppendInt(nil, ranks), b.cascade.Source(b.catalog(0, ranks), nil, children...))
}

// vertex writes the vertex over the ranks [lo, hi).
func (b *writer) vertex(lo, hi int) *fcascade.Vertex[float64] {
	var children []*fcascade.Vertex[float64]
	if mid := (lo + hi) / 2; hi-lo > 1 {
		children = append(children, b.vertex(lo, mid), b.vertex(mid, hi))
	}
	return b.cascade.Vertex(b.catalog(lo, hi), nil, children...)
}

// catalog returns the catalog of a vertex, which lasts until the next call.
func (b *writer) catalog(lo, hi int) []fcascade.Entry[float64] {
	if hi-lo == 1 {
		return b.coverCatalog(lo)
	}
	// The pieces are far apart in memory. In short loops their cache misses overlap.
	b.here = b.pieces.gather(b.here[:0], (lo+hi)/2)
	b.lines = b.lines[:0]
	for i := range b.here {
		b.lines = append(b.lines, b.edges[b.here[i].edge])
	}
	const valueBytes = 4*8 + binary.MaxVarintLen32 // an edge and a rank
	b.entries = b.entries[:0]
	b.values = slices.Grow(b.values[:0], valueBytes*len(b.here))
	end := math.Inf(-1)
	for i, c := range b.here {
		if c.from > end {
			b.entries = append(b.entries, fcascade.Entry[float64]{Key: c.from})
		}
		e := &b.lines[i]
		at := len(b.values)
		for _, v := range [4]float64{e.a.X, e.a.Y, e.b.X, e.b.Y} {
			b.values = hashdag.AppendFloat(b.values, v)
		}
		b.values = hashdag.AppendInt(b.values, int(b.rank[c.above]))
		b.entries = append(b.entries, fcascade.Entry[float64]{Key: c.to, Value: b.values[at:]})
		end = c.to
	}
	return b.entries
}

// coverCatalog needs no entries between regions: a search reaches a rank only
// where it has one.
func (b *writer) coverCatalog(rank int) []fcascade.Entry[float64] {
	b.entries = b.entries[:0]
	b.regions = b.stretches.gather(b.regions[:0], rank)
	for i := range b.regions {
		t := &b.regions[i]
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
			b.leaves = append(b.leaves, pathacc.Leaf[locate.Interval]{Link: b.records[r.feature], Property: locate.Interval{Low: r.low, High: r.high}})
		}
	}
	if len(b.leaves) > 0 {
		payload, top := locate.Intervals.BuildEmbedded(hashdag.AppendFloat(nil, b.rims[t.rims.first].x), b.w, b.leaves)
		return b.w.Add(format.KindRims, payload, b.cover(t.cover), top)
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
		for _, polygon := range b.sets.list(cover) {
			if f := b.sets.featureOf[polygon]; !b.Deep[f] {
				records = append(records, b.records[f])
			}
		}
		link = b.w.Add(format.KindCover, nil, slices.Compact(records)...)
		b.covers[cover] = link
	}
	return link
}
