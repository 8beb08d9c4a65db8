// Package locate finds the polygons that cover a point (Corollary 13), by the
// separating-chain method on fractional cascading. Polygons may overlap, cross
// themselves and be degenerate. Package locatebuild has the sweep, and a worked example.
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
	"github.com/geoauth/gisd/fcascade"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

type point = feature.Point

// An Interval is the heights that some rims span.
type Interval struct{ Low, High float64 }

// Intervals is the scheme of a path of rims.
var Intervals = &pathacc.Scheme[Interval]{
	Join: func(a, b Interval) Interval { return Interval{min(a.Low, b.Low), max(a.High, b.High)} },
	Append: func(dst []byte, i Interval) []byte {
		dst = hashdag.AppendFloat(dst, i.Low)
		return hashdag.AppendFloat(dst, i.High)
	},
	Read: func(f hashdag.Fields) (Interval, hashdag.Fields) {
		i := Interval{f.Float(), f.Float()}
		return i, f
	},
}

// The children of an inner vertex.
const (
	lowerHalf = 0
	upperHalf = 1
)

// Search appends to dst the record of each feature in the index with a polygon
// that covers the point. A record may come more than once. It opens O(log n)
// nodes for each region that the point is in or on the edge of.
func Search(r *hashdag.Reader, root hashdag.Ref, at point, dst []hashdag.Ref) []hashdag.Ref {
	index := r.Open(root, format.KindLocation)
	payload := hashdag.Fields(index.Payload)
	s := search{r, at, fcascade.Above(r, fcascade.Floats{}, at.X)}
	return s.descend(s.cascade.Start(index.Child(0)), 0, payload.Int(), 0, dst)
}

type search struct {
	r       *hashdag.Reader
	at      point
	cascade fcascade.Search[float64]
}

// descend searches the ranks [lo, hi), of which lowest is the least that has a
// region at this x.
func (s *search) descend(p fcascade.Position[float64], lo, hi, lowest int, dst []hashdag.Ref) []hashdag.Ref {
	for hi-lo > 1 {
		mid := (lo + hi) / 2
		// Without a piece here, all the regions at this x are in one half.
		upper := lowest >= mid
		if f := hashdag.Fields(p.Value); len(f) > 0 {
			side := exact.Orient(point{X: f.Float(), Y: f.Float()}, point{X: f.Float(), Y: f.Float()}, s.at)
			if side == 0 {
				// A point on the edge belongs to the regions on both sides.
				dst = s.descend(s.cascade.Down(&p, lowerHalf), lo, mid, lowest, dst)
			}
			upper = side >= 0
			if upper {
				lowest = f.Int()
			}
		}
		if upper {
			p = s.cascade.Down(&p, upperHalf)
			lo = mid
		} else {
			p = s.cascade.Down(&p, lowerHalf)
			hi = mid
		}
	}
	if p.Link == 0 {
		return dst
	}
	n := s.r.OpenAny(p.Link)
	if n.Kind == format.KindRims {
		if f := hashdag.Fields(n.Payload); f.Float() == s.at.X {
			dst = rimsAt(s.r, f, n.Child(1), s.at.Y, dst)
		}
		n = s.r.Open(n.Child(0), format.KindCover)
	}
	for i := range n.Len() {
		dst = append(dst, n.Child(i))
	}
	return dst
}

// rimsAt appends the record of each rim that holds the height y.
func rimsAt(r *hashdag.Reader, head hashdag.Fields, top hashdag.Ref, y float64, dst []hashdag.Ref) []hashdag.Ref {
	rims, _ := Intervals.OpenEmbedded(head, top)
	holds := func(i Interval) bool { return i.Low <= y && y <= i.High }
	rims.Walk(r, 0, holds, func(_ int, leaf pathacc.Path[Interval]) bool {
		dst = append(dst, leaf.Ref())
		return true
	})
	return dst
}
