package layer

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/boxtree"
	"github.com/geoauth/gisd/geoauth/internal/geometric/figure"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// pageSteps is the work after which a page ends, however few features it has. A step is a
// node or an item that the search looks at.
const pageSteps = 50_000

// A FigureSearch finds the features that meet a figure, for one page. It opens no geometry's text.
// Null and empty geometries are in none of its indexes, so it never yields them.
type FigureSearch struct {
	// Rest is where the next page starts, if the search stopped because it had taken pageSteps.
	Rest *Cursor

	l      *Layer
	figure *figure.Figure
	steps  int
	refine refiner
	chain  outline.Chain
}

// SearchFigure begins a page of the search for a figure.
func (l *Layer) SearchFigure(f *figure.Figure) *FigureSearch { return &FigureSearch{l: l, figure: f} }

// All yields the features from a cursor on, each once.
func (s *FigureSearch) All(from Cursor, yield Yield) {
	for from.Run < len(s.l.Runs) && s.Run(from, yield) {
		from = Cursor{Run: from.Run + 1}
	}
}

// Run yields those of the cursor's run: its Points, and then its shapes. It returns false if it stopped.
func (s *FigureSearch) Run(from Cursor, yield Yield) bool {
	u := &s.l.Runs[from.Run]
	if !u.Extent.Meets(s.figure.Bounds()) {
		return true
	}
	if at, ok := from.in(from.Run, stagePoints); ok {
		if root := s.l.Index(u, format.IndexNeighbours); root != 0 && !s.points(nearest.Boxes.Open(s.l.r, root), 0, at, yield) {
			return false
		}
	}
	at, ok := from.in(from.Run, stageShapes)
	if !ok {
		return true
	}
	if root := s.l.Index(u, format.IndexBoxes); root != 0 {
		return s.boxes(root, make([]byte, 0, 32), at, yield)
	}
	root := s.l.Index(u, format.IndexShapes)
	if root == 0 {
		return true
	}
	c := cells{FigureSearch: s, u: u, root: root, from: at, yield: yield}
	return c.visit(overlap(u.Extent, s.figure.Bounds()), nil, true)
}

// step counts a step. If the page has had all its steps, it ends the page at the cursor instead.
func (s *FigureSearch) step(at Cursor) bool {
	if s.steps >= pageSteps {
		s.Rest = new(at)
		return false
	}
	s.steps++
	return true
}

// points searches a subpath of the neighbours, whose first bucket has the given number. The range tree
// of points would not do, since most of its lists have no longitudes. In a cursor, the place is a bucket
// and the list a point in it.
func (s *FigureSearch) points(p nearest.Path, bucket int, from Cursor, yield Yield) bool {
	if bucket+p.Len() <= from.Mark.Place {
		return true
	}
	at := Cursor{Run: from.Run, Stage: stagePoints, Mark: ortho.Mark{Place: bucket}}
	if !s.step(at) {
		return false
	}
	if !slices.ContainsFunc(unwrap(p.Property().Plane()), s.figure.MeetsBox) {
		return true
	}
	if p.Len() > 1 {
		left, right := p.Halves(s.l.r)
		return s.points(left, bucket, from, yield) && s.points(right, bucket+left.Len(), from, yield)
	}
	n := s.l.r.Open(p.Ref(), format.KindPointBucket)
	s.steps += n.Len()
	f := hashdag.Fields(n.Payload)
	for i := range n.Len() {
		point := nearest.ReadPoint(&f)
		beforeCursor := bucket == from.Mark.Place && i < from.Mark.List
		if beforeCursor || !s.figure.MeetsPoint(point) {
			continue
		}
		at.Mark.List = i
		if s.l.live(&s.l.Runs[at.Run], n.Child(i)) && !yield(n.Child(i), at) {
			return false
		}
	}
	return true
}

// boxes searches a node of the tree of boxes. A cursor's key is the way to a node: the number of each child
// that is taken. from.Key holds what is left of it, if this node is on the way to the cursor.
func (s *FigureSearch) boxes(ref hashdag.Ref, way []byte, from Cursor, yield Yield) bool {
	at := Cursor{Run: from.Run, Stage: stageShapes, Key: way}
	if !s.step(at) {
		return false
	}
	branch, ok := boxtree.Open(s.l.r, ref)
	if !ok {
		u, shape := &s.l.Runs[at.Run], outline.OpenShape(s.l.r, ref)
		if !s.Meets(u, shape) || !s.l.live(u, shape.Record) {
			return true
		}
		at.Key = slices.Clone(way) // the next child writes over it
		return yield(shape.Record, at)
	}
	first := 0
	if len(from.Key) > 0 {
		first = int(from.Key[0])
		from.Key = from.Key[1:]
	}
	for i := first; i < branch.Len(); i++ {
		if s.figure.MeetsBox(branch.Box(i)) && !s.boxes(branch.Child(i), append(way, byte(i)), from, yield) {
			return false
		}
		from.Key = nil
	}
	return true
}

// Meets reports whether a shape of the run meets the figure.
func (s *FigureSearch) Meets(u *Run, shape outline.Shape) bool {
	if side := s.figure.Side(shape.Envelope); side != figure.Across {
		return side == figure.Inside
	}
	if s.reaches(shape.Tree) {
		return true
	}
	// No edge of the shape has a point of the figure, but a polygon may be around a piece of it.
	if s.l.Index(u, format.IndexPolygons) == 0 && s.l.Index(u, format.IndexDeep) == 0 {
		return false
	}
	if s.refine.u != u {
		s.refine = refiner{l: s.l, u: u}
	}
	anchors := s.figure.Anchors(shape.Envelope)
	s.steps += len(anchors)
	for _, p := range anchors {
		if s.refine.holds(shape, p) {
			return true
		}
	}
	return false
}

// reaches reports whether an edge in an outline tree has a point of the figure.
func (s *FigureSearch) reaches(tree hashdag.Ref) bool {
	s.steps++
	b, halves := outline.Open(s.l.r, tree, &s.chain)
	if halves[0] == 0 {
		return s.figure.MeetsChain(&s.chain)
	}
	first, second := s.figure.Side(b.Boxes[0]), s.figure.Side(b.Boxes[1])
	if first == figure.Inside || second == figure.Inside {
		return true
	}
	return first == figure.Across && s.reaches(halves[0]) || second == figure.Across && s.reaches(halves[1])
}
