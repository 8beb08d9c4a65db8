package outlinebuild

import "github.com/geoauth/gisd/geoauth/feature"

// A piece of more than a bucket is cut once its perimeter is above that of its group over this.
// Its halves are written already, so that costs no space.
const largeShare = 3

// A piece is a stretch of one line or ring.
type piece struct {
	tree  *Tree
	edges int
	box   feature.Box // on the axes by which its group is being divided
}

func pieceOf(t *Tree) piece { return piece{t, t.Edges, t.Box} }

// Group joins one or more lines and rings into a tree whose halves overlap little.
//
// The boxes and hulls of whole rings nest, so that a query among contours would open them all.
// Short pieces do not. Group works from the top down, and cuts a line only where it stands
// in the way of dividing a group. A lone line that does not wind stays whole, as Corollary 12 has it.
func Group(lines []*Tree) *Tree {
	pieces := make([]piece, len(lines))
	for i, t := range lines {
		pieces[i] = pieceOf(t)
	}
	return group(cut(pieces, func(p piece) bool { return p.edges > Bucket && p.tree.winds }))
}

func group(pieces []piece) *Tree {
	if len(pieces) == 1 {
		return pieces[0].tree
	}
	large := halfPerimeter(boxOf(pieces)) / largeShare
	pieces = cut(pieces, func(p piece) bool { return p.edges > Bucket && halfPerimeter(p.box) > large })
	var at int
	if crowded(pieces) {
		pieces, at = divideCrowd(pieces)
	} else {
		at = divide(pieces, halfPerimeter) // a line meets a box in proportion to its perimeter
	}
	return join(group(pieces[:at:at]), group(pieces[at:]))
}

// cut halves pieces until none is too big.
func cut(pieces []piece, tooBig func(piece) bool) []piece {
	for i := 0; i < len(pieces); i++ {
		for pieces[i].edges > 1 && tooBig(pieces[i]) {
			halves := pieces[i].tree.halve()
			pieces[i] = pieceOf(halves[0])
			pieces = append(pieces, pieceOf(halves[1]))
		}
	}
	return pieces
}

func boxOf(pieces []piece) feature.Box {
	box := feature.BoxOf()
	for i := range pieces {
		box = box.Union(pieces[i].box)
	}
	return box
}

func halfPerimeter(b feature.Box) float64 { return (b.E - b.W) + (b.N - b.S) }
