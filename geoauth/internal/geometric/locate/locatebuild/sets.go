package locatebuild

import "encoding/binary"

// A set names a set of polygons: 0 is empty, a polygon's own number holds it
// alone, and larger sets have negative numbers. Equal sets have one name.
type set int32

const empty set = 0

// maxDepth is the most polygons that cover one gap. It bounds the cost of a step
// of the sweep.
const maxDepth = 64

// sets holds the sets, and knows which features have left the sweep.
type sets struct {
	featureOf []int32 // by polygon
	singles   []set   // singles[p] is p, to be sliced
	members   []set   // of the larger sets, end to end
	ends      []int
	names     map[string]set
	deep      []bool // by feature
	key       []byte
	scratch   []set
}

func newSets(features int) *sets {
	return &sets{featureOf: []int32{0}, singles: []set{0}, ends: []int{0}, names: map[string]set{}, deep: make([]bool, features)}
}

func (s *sets) newPolygon(feature int32) set {
	polygon := set(len(s.singles))
	s.featureOf = append(s.featureOf, feature)
	s.singles = append(s.singles, polygon)
	return polygon
}

// of names the set of some polygons, given in increasing order.
func (s *sets) of(polygons []set) set {
	switch len(polygons) {
	case 0:
		return empty
	case 1:
		return polygons[0]
	}
	s.key = s.key[:0]
	for _, p := range polygons {
		s.key = binary.LittleEndian.AppendUint32(s.key, uint32(p))
	}
	name, ok := s.names[string(s.key)]
	if !ok {
		name = set(-len(s.ends))
		s.members = append(s.members, polygons...)
		s.ends = append(s.ends, len(s.members))
		s.names[string(s.key)] = name
	}
	return name
}

// list returns the polygons of a set in increasing order, deep ones included.
func (s *sets) list(a set) []set {
	switch {
	case a > 0:
		return s.singles[a : a+1]
	case a < 0:
		return s.members[s.ends[-a-1]:s.ends[-a]]
	}
	return nil
}

// first returns a feature with a polygon in the set that is not deep, or -1.
func (s *sets) first(a set) int32 {
	for _, p := range s.list(a) {
		if f := s.featureOf[p]; !s.deep[f] {
			return f
		}
	}
	return -1
}

func (s *sets) holds(a set, feature int32) bool {
	for _, p := range s.list(a) {
		if s.featureOf[p] == feature {
			return true
		}
	}
	return false
}

// differ returns the polygons that are in one of two sets and are not deep.
// The next call overwrites the result.
func (s *sets) differ(a, b set) []set {
	out := s.scratch[:0]
	for x, y := s.list(a), s.list(b); len(x)+len(y) > 0; {
		var p set
		switch {
		case len(y) == 0 || len(x) > 0 && x[0] < y[0]:
			p, x = x[0], x[1:]
		case len(x) == 0 || y[0] < x[0]:
			p, y = y[0], y[1:]
		default:
			x, y = x[1:], y[1:]
			continue
		}
		if !s.deep[s.featureOf[p]] {
			out = append(out, p)
		}
	}
	s.scratch = out
	return out
}

// across returns the cover on the far side of an edge. Features that would
// take it past maxDepth become deep.
func (s *sets) across(cover, owners set) set {
	polygons := s.differ(cover, owners)
	if len(polygons) > maxDepth {
		for _, p := range polygons[maxDepth:] {
			s.deep[s.featureOf[p]] = true
		}
		polygons = s.differ(cover, owners)
	}
	return s.of(polygons)
}
