package shapefile

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// A ring is a part of a polygon shape. It need not be closed.
type ring struct {
	span
	box      feature.Box
	area     float64 // positive if counterclockwise
	rank     int     // by size, from the smallest
	parent   *ring   // the smallest ring around it
	isHole   bool
	nextHole *ring // of a shell, its first hole; of a hole, the next

	inside, outside int // how many of its vertices the last vote found so
}

// A probe is a vertex that is being located in another ring.
type probe struct {
	point
	of              *ring
	inside, touches bool
}

// A nester sorts rings into polygons. Each ring, from the smallest up, adopts the
// orphans inside it: a k-d tree finds those in its box, and one pass over its
// edges tests them all.
type nester struct {
	points []point
	rings  []ring
	bySize []*ring
	tree   []*ring // by the south-west corners of the boxes; the middle of each range splits it
	spent  []bool  // of each node of the tree: no orphan is left at or below it
	found  []*ring
	probes []probe
	shells []*ring
	steps  int64 // left before the shape is refused
}

const (
	// sampled is how many vertices of a ring vote at first on where it lies.
	sampled = 8
	// stepsPerPoint bounds the time that contrived rings can take.
	stepsPerPoint = 4096
)

// nest returns the shells in the file's order, each linked to its holes. A ring
// directly inside a shell is a hole, and any other is a shell.
func (n *nester) nest(points []point, parts []span, tally func(notice string)) ([]*ring, error) {
	n.points = points
	n.rings = n.rings[:0]
	n.shells = n.shells[:0]
	for _, part := range parts {
		n.rings = append(n.rings, ring{span: part})
	}
	if len(parts) > 1 {
		if err := n.findParents(); err != nil {
			return nil, err
		}
		for _, r := range slices.Backward(n.bySize) {
			r.isHole = r.parent != nil && !r.parent.isHole
			if r.isHole && sameWay(r, r.parent) {
				tally("rings inside another ring were read as holes, though wound the same way")
			}
		}
	}
	for i := len(n.rings) - 1; i >= 0; i-- {
		if r := &n.rings[i]; r.isHole {
			r.nextHole = r.parent.nextHole
			r.parent.nextHole = r
		} else {
			n.shells = append(n.shells, r)
		}
	}
	slices.Reverse(n.shells)
	return n.shells, nil
}

func (n *nester) findParents() error {
	n.bySize = n.bySize[:0]
	for i := range n.rings {
		r := &n.rings[i]
		r.box = feature.BoxOf(n.points[r.start:r.end]...)
		r.area = sink.Area(n.points[r.start:r.end])
		n.bySize = append(n.bySize, r)
	}
	slices.SortFunc(n.bySize, func(a, b *ring) int {
		return cmp.Or(cmp.Compare(math.Abs(a.area), math.Abs(b.area)), b.start-a.start)
	})
	for i, r := range n.bySize {
		r.rank = i
	}
	n.tree = append(n.tree[:0], n.bySize...)
	n.spent = append(n.spent[:0], make([]bool, len(n.rings))...)
	buildTree(n.tree, false)
	n.steps = stepsPerPoint * int64(len(n.points))
	for _, r := range n.bySize[1:] {
		n.adopt(r)
		if n.steps < 0 {
			return errors.New("the shape's rings are too tangled to tell shells from holes: split it into several features")
		}
	}
	return nil
}

// adopt gives outer the orphans inside it. Real rings cross a little, so the
// winding breaks doubt: one wound against outer needs most of a sample of its
// vertices inside, and one wound like it needs every vertex inside or on it.
func (n *nester) adopt(outer *ring) {
	n.found = n.found[:0]
	n.search(outer, 0, len(n.tree), false)
	n.vote(outer, sampled)
	doubtful := n.found[:0]
	for _, r := range n.found {
		switch {
		case !sameWay(r, outer) && r.inside >= r.outside:
			r.parent = outer
		case sameWay(r, outer) && r.outside == 0:
			doubtful = append(doubtful, r)
		}
	}
	n.found = doubtful
	n.vote(outer, len(n.points))
	for _, r := range n.found {
		if r.outside == 0 && r.inside > 0 {
			r.parent = outer
		}
	}
}

func sameWay(a, b *ring) bool { return !(a.area*b.area < 0) }

func corner(r *ring, byY bool) float64 {
	if byY {
		return r.box.S
	}
	return r.box.W
}

// leafSize is the most rings in a range that is not split.
const leafSize = 8

func buildTree(rings []*ring, byY bool) {
	if len(rings) <= leafSize {
		return
	}
	slices.SortFunc(rings, func(a, b *ring) int { return cmp.Compare(corner(a, byY), corner(b, byY)) })
	buildTree(rings[:len(rings)/2], !byY)
	buildTree(rings[len(rings)/2+1:], !byY)
}

// search adds to found the smaller orphans of tree[lo:hi] whose boxes lie in outer's.
func (n *nester) search(outer *ring, lo, hi int, byY bool) {
	middle := (lo + hi) / 2
	if n.spent[middle] {
		return
	}
	here := n.tree[lo:hi] // the rings at this node: all of a leaf, or the one that splits
	spent := true
	if hi-lo > leafSize {
		split := corner(n.tree[middle], byY)
		far := outer.box.E
		if byY {
			far = outer.box.N
		}
		if corner(outer, byY) <= split {
			n.search(outer, lo, middle, !byY)
		}
		if split <= far {
			n.search(outer, middle+1, hi, !byY)
		}
		here = n.tree[middle : middle+1]
		spent = n.spent[(lo+middle)/2] && n.spent[(middle+1+hi)/2]
	}
	for _, r := range here {
		n.steps--
		if r.parent != nil {
			continue
		}
		spent = false
		if r.rank < outer.rank && outer.box.Union(r.box) == outer.box {
			n.found = append(n.found, r)
		}
	}
	n.spent[middle] = spent
}

// vote locates up to most vertices of each found ring in outer, by the parity of crossings to the east.
func (n *nester) vote(outer *ring, most int) {
	if len(n.found) == 0 {
		return
	}
	probes := n.probes[:0]
	for _, r := range n.found {
		r.inside, r.outside = 0, 0
		step := (r.end - r.start + most - 1) / most
		for i := r.start; i < r.end; i += step {
			probes = append(probes, probe{point: n.points[i], of: r})
		}
	}
	n.probes = probes
	n.steps -= 16 * int64(len(probes))
	slices.SortFunc(probes, func(a, b probe) int { return cmp.Compare(a.Y, b.Y) })
	a := n.points[outer.end-1]
	for _, b := range n.points[outer.start:outer.end] {
		low, high := a, b
		a = b
		if low.Y > high.Y {
			low, high = high, low
		}
		if n.steps < 0 {
			return
		}
		i := sort.Search(len(probes), func(i int) bool { return probes[i].Y >= low.Y })
		for ; i < len(probes) && probes[i].Y <= high.Y; i++ {
			n.steps--
			p := &probes[i]
			if side := sink.Cross(low, high, p.point); side > 0 && p.Y < high.Y {
				p.inside = !p.inside
			} else if side == 0 && min(low.X, high.X) <= p.X && p.X <= max(low.X, high.X) {
				p.touches = true
			}
		}
	}
	for _, p := range probes {
		switch {
		case p.touches:
		case p.inside:
			p.of.inside++
		default:
			p.of.outside++
		}
	}
}
