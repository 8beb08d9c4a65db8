package fcascade

import (
	"errors"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// ErrNoEdge ends a walk that asks for a child that a vertex does not have.
var ErrNoEdge = errors.New("the query graph has an edge that the catalog graph lacks")

// A Step is an edge of a query graph that is known in advance. One edge into
// each vertex is enough (Lemma 7).
type Step struct {
	From  int // an earlier position: 0 is the source, and i follows steps[i-1]
	Child int // which child of that vertex to go to
}

// Locate solves the iterative search problem: it returns the position in the
// source, and then the position after each step.
func (s *Search[K]) Locate(root hashdag.Ref, steps []Step) []Position[K] {
	positions := append(make([]Position[K], 0, 1+len(steps)), s.Start(root))
	for _, step := range steps {
		if step.From < 0 || step.From >= len(positions) {
			s.r.Fail(ErrNoEdge)
		}
		positions = append(positions, s.Down(&positions[step.From], step.Child))
	}
	return positions
}
