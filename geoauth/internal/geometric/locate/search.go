package locate

import (
	"github.com/geoauth/gisd/fcascade"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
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
				dst = s.descend(s.cascade.Down(&p, 0), lo, mid, lowest, dst)
			}
			if upper = side >= 0; upper {
				lowest = f.Int()
			}
		}
		if upper {
			p, lo = s.cascade.Down(&p, 1), mid
		} else {
			p, hi = s.cascade.Down(&p, 0), mid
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

func rimsAt(r *hashdag.Reader, head hashdag.Fields, top hashdag.Ref, y float64, dst []hashdag.Ref) []hashdag.Ref {
	rims, _ := intervals.OpenEmbedded(head, top)
	rims.Walk(r, 0, func(i interval) bool { return i.low <= y && y <= i.high }, func(_ int, leaf pathacc.Path[interval]) bool {
		dst = append(dst, leaf.Ref())
		return true
	})
	return dst
}
