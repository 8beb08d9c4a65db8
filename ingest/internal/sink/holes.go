package sink

import (
	"errors"

	"github.com/geoauth/gisd/geoauth/feature"
)

// assignHoles gives each hole to the shell around it. One that is in none is a shell itself, as the even-odd rule has it.
func assignHoles(shells, holes []chain) ([]shape, error) {
	// stepsPerVertex bounds the time that contrived rings can take.
	const stepsPerVertex = 1 << 14
	var polygons []shape
	var boxes []feature.Box
	var steps int64
	for _, shell := range shells {
		polygons = append(polygons, shape{shell.vertices})
		boxes = append(boxes, boxOf(shell.vertices))
		steps += stepsPerVertex * int64(len(shell.vertices))
	}
	for _, hole := range holes {
		steps += stepsPerVertex*int64(len(hole.vertices)) - int64(len(shells))
		box := boxOf(hole.vertices)
		var candidates []int
		for i, shell := range shells {
			if shell.turn == hole.turn && boxes[i].Meets(box) {
				candidates = append(candidates, i)
			}
		}
		for ; len(candidates) > 1; candidates = candidates[1:] { // the last needs no test
			shell := shells[candidates[0]].vertices
			steps -= int64(len(shell))
			if surrounds(shell, hole.vertices) {
				break
			}
		}
		switch {
		case steps < 0:
			return nil, errors.New("the shape has too many pieces and holes to be cut at the antimeridian: split it into several features")
		case len(candidates) == 0:
			polygons = append(polygons, shape{hole.vertices})
		default:
			polygons[candidates[0]] = append(polygons[candidates[0]], hole.vertices)
		}
	}
	return polygons, nil
}

func boxOf(vertices []vertex) feature.Box {
	box := feature.BoxOf()
	for _, v := range vertices {
		box = box.Union(feature.BoxOf(v.Point))
	}
	return box
}

// surrounds lets three vertices of a hole vote, since one may touch the shell.
func surrounds(shell, hole []vertex) bool {
	votes := 0
	for k := range 3 {
		at := hole[k*(len(hole)-1)/3].Point
		inside := false
		for i := 1; i < len(shell); i++ {
			a, b := shell[i-1].Point, shell[i].Point
			if (a.Y > at.Y) != (b.Y > at.Y) && (Cross(a, b, at) > 0) == (b.Y > a.Y) {
				inside = !inside
			}
		}
		if inside {
			votes++
		}
	}
	return votes >= 2
}
