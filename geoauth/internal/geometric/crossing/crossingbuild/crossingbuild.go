// Package crossingbuild writes the index that package crossing searches (Corollary 12).
package crossingbuild

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/fcascade"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/geometric/crossing"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

type point = feature.Point

const (
	blockSize   = 2
	pastAllKeys = 2 // keys are from -1 to 1
)

// Build writes the index of one or more lines and rings.
func Build(w *hashdag.Writer, chains []*outlinebuild.Tree) hashdag.Link {
	b := builder{w: w, cascade: fcascade.NewBuilder(w, fcascade.Floats{}, blockSize)}
	_, catalog, data, children := b.prepare(outlinebuild.Group(chains))
	return b.cascade.Source(catalog, data, children...)
}

type builder struct {
	w       *hashdag.Writer
	cascade *fcascade.Builder[float64]
	points  []point
	values  []byte
	entries []fcascade.Entry[float64]
}

// A hull is the lower and the upper chain of a convex hull, both from the least
// point to the greatest.
type hull [2][]point

// prepare writes the children of t, and returns its hull and what its vertex
// needs. The catalog lasts until the next call.
func (b *builder) prepare(t *outlinebuild.Tree) (h hull, catalog []fcascade.Entry[float64], data []byte, children []*fcascade.Vertex[float64]) {
	if t.Edges <= outlinebuild.Bucket {
		b.points = gather(b.points[:0], t)
		slices.SortFunc(b.points, compare)
		h = hull{convex(b.points, 1), convex(b.points, -1)}
		return h, b.catalog(h, t.Write(b.w)), nil, nil
	}
	var halves [2]hull
	for i, half := range t.Halves {
		h, catalog, data, below := b.prepare(half)
		halves[i] = h
		children = append(children, b.cascade.Vertex(catalog, data, below...))
	}
	for side, turn := range [2]int{1, -1} {
		b.points = merge(b.points[:0], halves[0][side], halves[1][side])
		h[side] = convex(b.points, turn)
	}
	return h, b.catalog(h, hashdag.Link{}), t.AppendBranch(nil), children
}

func gather(dst []point, t *outlinebuild.Tree) []point {
	if t.Points != nil {
		return append(dst, t.Points...)
	}
	return gather(gather(dst, t.Halves[0]), t.Halves[1])
}

func compare(p, q point) int {
	if p.X < q.X {
		return -1
	} else if p.X > q.X {
		return 1
	}
	return cmp.Compare(p.Y, q.Y)
}

func merge(dst, a, b []point) []point {
	for len(a) > 0 && len(b) > 0 {
		if compare(a[0], b[0]) > 0 {
			a, b = b, a
		}
		dst = append(dst, a[0])
		a = a[1:]
	}
	dst = append(dst, a...)
	return append(dst, b...)
}

// convex returns the chain through sorted points that only turns one way.
func convex(points []point, turn int) []point {
	chain := make([]point, 0, 16)
	for i, p := range points {
		if i > 0 && p == points[i-1] {
			continue
		}
		for n := len(chain); n > 1 && exact.Orient(chain[n-2], chain[n-1], p) != turn; n-- {
			chain = chain[:n-1]
		}
		chain = append(chain, p)
	}
	return chain
}

// catalog turns a pair of parallel lines around h. As their key rises, the
// lower one moves right along its chain and the upper one left.
func (b *builder) catalog(h hull, link hashdag.Link) []fcascade.Entry[float64] {
	b.entries, b.values = b.entries[:0], b.values[:0]
	lower, upper := h[0], h[1]
	extremes := append(b.points[:0], lower[0], upper[len(upper)-1])
	for key := -1.0; key != pastAllKeys; {
		low, high := float64(pastAllKeys), float64(pastAllKeys)
		if len(lower) > 1 {
			_, low = crossing.Direction(lower[0], lower[1])
		}
		if n := len(upper); n > 1 {
			_, high = crossing.Direction(upper[n-2], upper[n-1])
		}
		// Rounding may put the keys of two nearly parallel edges out of order.
		key = max(key, min(low, high))
		if len(extremes) == 2+crossing.EntryEdges || key == pastAllKeys {
			at := len(b.values)
			b.values = outline.AppendPoints(b.values, extremes)
			b.entries = append(b.entries, fcascade.Entry[float64]{Key: key, Value: b.values[at:], Link: link})
			extremes = extremes[:0]
		}
		var reached point
		if low < high {
			lower = lower[1:]
			reached = lower[0]
		} else if key != pastAllKeys {
			upper = upper[:len(upper)-1]
			reached = upper[len(upper)-1]
		}
		if len(extremes) == 0 {
			extremes = append(extremes, lower[0], upper[len(upper)-1])
		} else {
			extremes = append(extremes, reached)
		}
	}
	return b.entries
}
