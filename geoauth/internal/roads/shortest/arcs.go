package shortest

import "github.com/geoauth/gisd/pathacc/hashdag"

// An arc is stored as three numbers: a head, its length and its tie. From the lowest
// bit, the head has the arc's directions, a flag, and the step from the far id of the
// arc before it to its own. Arcs are in the order of far ids, so steps are small.
const (
	arcReversed  = 1 << 2 // its way leads to the vertex, and not from it
	arcStepShift = 3
)

// AppendArc appends an arc to the payload of a vertex.
func AppendArc(dst []byte, step int, reversed bool, open Directions, weight Weight) []byte {
	head := step<<arcStepShift | int(open)
	if reversed {
		head |= arcReversed
	}
	dst = hashdag.AppendInt(dst, head)
	dst = hashdag.AppendInt(dst, int(weight.Length))
	return hashdag.AppendInt(dst, int(weight.Tie))
}

// An arcReader reads the arcs of a vertex in order.
type arcReader struct {
	rest hashdag.Fields

	// Of the last arc read:
	farID    int
	reversed bool
}

func readArcs(vertex *hashdag.Node) arcReader {
	ar := arcReader{rest: vertex.Payload}
	ar.rest.Int() // its own id
	return ar
}

func (ar *arcReader) more() bool { return len(ar.rest) > 0 }

func (ar *arcReader) next() (Directions, Weight) {
	head := ar.rest.Int()
	ar.farID += head >> arcStepShift
	ar.reversed = head&arcReversed != 0
	length := ar.rest.Int()
	tie := ar.rest.Int()
	return Directions(head) & Both, Weight{int64(length), int64(tie)}
}
