package layer

import (
	"math"
	"slices"
	"sync"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/heap"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/boxtree"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// mostLeads bounds the work of one search.
	mostLeads = 1_000_000
	// firstRing is how many degrees a run without a tree of boxes is searched at first: about 100 m.
	firstRing = 1.0 / 1024
)

// A lead is something that a search by distance has yet to look at. Its key in the queue is a squared
// chord: that of a record, and otherwise a lower bound for all that it leads to.
type lead struct {
	kind   leadKind
	run    int32
	number int32 // in the order of queueing
	// detail is the feature's ordinal for an outline, an index in paths for a subpath,
	// and for a ring the number of rings before it.
	detail int
	ref    hashdag.Ref
}

type leadKind uint8

const (
	leadRun     leadKind = iota
	leadSubpath          // of the neighbours
	leadBoxes            // a node of the tree of boxes, or a shape
	leadRing             // the shapes beyond those that the range tree has given
	leadOutline          // a node of a shape's tree
	leadRecord
)

// Before puts the later of two leads first, so that among ties the search goes down to a record.
func (a lead) Before(b lead) bool { return a.number > b.number }

type nearSearch struct {
	l      *Layer
	at     feature.Point
	origin *exact.Origin
	queue  heap.Heap[float64, lead]
	queued int32
	paths  []nearest.Path
	found  map[int]bool // by ordinal
	chain  outline.Chain

	sieve  *Sieve         // or nil
	listed map[int32]bool // for each run that the sieve was asked about, whether it listed the matches
}

var nearSearches = sync.Pool{New: func() any { return &nearSearch{found: map[int]bool{}} }}

func (l *Layer) newNearSearch(at feature.Point) *nearSearch {
	s := nearSearches.Get().(*nearSearch)
	s.l, s.at, s.origin = l, at, exact.From(at)
	return s
}

func (s *nearSearch) release() {
	const mostPooled = 1 << 12 // so that one long search does not pin its memory
	if s.queued < mostPooled {
		clear(s.found)
		*s = nearSearch{queue: s.queue[:0], paths: s.paths[:0], found: s.found}
		nearSearches.Put(s)
	}
}

// Near yields the features within some metres of a point, nearest first, until yield returns false. Distances are
// rounded to millimetres before they are compared with within. It returns false if it gave up, after mostLeads.
// The sieve may be nil.
func (l *Layer) Near(at feature.Point, within float64, sieve *Sieve, yield func(rec record.Record, meters float64) bool) bool {
	s := l.newNearSearch(at)
	defer s.release()
	if sieve != nil {
		s.sieve = sieve
		s.listed = map[int32]bool{}
	}
	// Of several runs, each is sifted only when the search reaches it.
	if len(l.Runs) == 1 && s.queueFew(0) {
		return s.run(within, yield)
	}
	for i, u := range l.Runs {
		if u.Extent.W <= u.Extent.E {
			s.push(s.origin.Box(u.Extent), lead{kind: leadRun, run: int32(i)})
		}
	}
	return s.run(within, yield)
}

func (s *nearSearch) run(within float64, yield func(rec record.Record, meters float64) bool) bool {
	l := s.l
	for len(s.queue) > 0 {
		if s.queued > mostLeads {
			return false
		}
		next := s.queue.Pop()
		meters := exact.Millimeters(exact.Meters(next.Key)) / 1000
		if meters > within {
			break
		}
		if next.Value.kind != leadRecord {
			s.follow(next.Key, next.Value)
			continue
		}
		rec := record.Open(l.r, next.Value.ref)
		if s.found[rec.Ordinal] {
			continue
		}
		s.found[rec.Ordinal] = true
		if l.live(&l.Runs[next.Value.run], next.Value.ref) && s.matches(next.Value.run, rec) && !yield(rec, meters) {
			break
		}
	}
	return true
}

func (s *nearSearch) push(key float64, next lead) {
	next.number = s.queued
	s.queued++
	s.queue.Push(key, next)
}

func (s *nearSearch) follow(key float64, from lead) {
	switch from.kind {
	case leadRun:
		if !s.queueFew(from.run) {
			s.enter(key, from.run)
		}
	case leadSubpath:
		s.followPath(s.paths[from.detail], from.run)
	case leadRing:
		s.widen(from)
	case leadOutline:
		if !s.found[from.detail] {
			s.followOutline(from)
		}
	case leadBoxes:
		s.followBoxes(from)
	}
}

func (s *nearSearch) followBoxes(from lead) {
	if branch, ok := boxtree.Open(s.l.r, from.ref); ok {
		for i := range branch.Len() {
			s.push(s.origin.Box(branch.Box(i)), lead{kind: leadBoxes, run: from.run, ref: branch.Child(i)})
		}
		return
	}
	shape := outline.OpenShape(s.l.r, from.ref)
	ordinal := record.Open(s.l.r, shape.Record).Ordinal
	s.push(s.origin.Box(shape.Envelope), lead{kind: leadOutline, run: from.run, detail: ordinal, ref: shape.Tree})
}

// enter queues a run's indexes, and the polygons that cover the point.
func (s *nearSearch) enter(key float64, run int32) {
	l, u := s.l, &s.l.Runs[run]
	if root := l.Index(u, format.IndexNeighbours); root != 0 {
		s.pushPath(nearest.Boxes.Open(l.r, root), run)
	}
	if root := l.Index(u, format.IndexBoxes); root != 0 {
		s.push(key, lead{kind: leadBoxes, run: run, ref: root})
	} else if root := l.Index(u, format.IndexShapes); root != 0 {
		s.push(key, lead{kind: leadRing, run: run, ref: root})
	}
	covering := l.covering(u, s.at)
	ordinal := func(ref hashdag.Ref) int { return record.Open(l.r, ref).Ordinal }
	slices.SortFunc(covering, func(a, b hashdag.Ref) int { return ordinal(b) - ordinal(a) })
	for _, ref := range covering {
		record.Open(l.r, ref) // as sorting has, unless there is only one
		s.push(0, lead{kind: leadRecord, run: run, ref: ref})
	}
}

func (s *nearSearch) pushPath(p nearest.Path, run int32) {
	s.push(p.Property().Bound(s.origin.Unit()), lead{kind: leadSubpath, run: run, detail: len(s.paths)})
	s.paths = append(s.paths, p)
}

func (s *nearSearch) followPath(p nearest.Path, run int32) {
	if p.Len() > 1 {
		left, right := p.Halves(s.l.r)
		s.pushPath(left, run)
		s.pushPath(right, run)
		return
	}
	n := s.l.r.Open(p.Ref(), format.KindPointBucket)
	f := hashdag.Fields(n.Payload)
	for i := range n.Len() {
		chord2 := exact.Chord2(s.origin.Unit(), exact.Unit(nearest.ReadPoint(&f)))
		s.push(chord2, lead{kind: leadRecord, run: run, ref: n.Child(i)})
	}
}

func (s *nearSearch) followOutline(from lead) {
	b, halves := outline.Open(s.l.r, from.ref, &s.chain)
	if halves[0] != 0 {
		for i, half := range halves {
			from.ref = half
			s.push(s.origin.Box(b.Boxes[i]), from)
		}
		return
	}
	best := math.Inf(1)
	var start, end exact.Vertex
	for i := range s.chain.Len() {
		p, q := s.chain.Edge(i)
		start = end
		if i == 0 || p != end.Point {
			start = exact.VertexAt(p)
		}
		end = exact.VertexAt(q)
		best = s.origin.Edge(start, end, best)
	}
	s.push(best, lead{kind: leadRecord, run: from.run, ref: s.chain.Record})
}

// widen serves a run that was written before there were trees of boxes. It searches the range tree
// in a box twice as large as the last, and queues the shapes that are new.
func (s *nearSearch) widen(ring lead) {
	degrees := math.Ldexp(firstRing, ring.detail)
	var searched []feature.Box
	if ring.detail > 0 {
		last, _ := s.origin.Around(degrees / 2)
		searched = unwrap(last)
	}
	box, beyond := s.origin.Around(degrees)
	for _, half := range unwrap(box) {
		if half.Meets(s.l.Runs[ring.run].Extent) {
			ortho.Search(s.l.r, ring.ref, half, ortho.Mark{}, func(ref hashdag.Ref, _ ortho.Mark) bool {
				if envelope := outline.OpenShape(s.l.r, ref).Envelope; !slices.ContainsFunc(searched, envelope.Meets) {
					s.push(s.origin.Box(envelope), lead{kind: leadBoxes, run: ring.run, ref: ref})
				}
				return s.queued <= mostLeads
			})
		}
		searched = append(searched, half)
	}
	if degrees < 180 {
		ring.detail++
		s.push(beyond, ring)
	}
}
