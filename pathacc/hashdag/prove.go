package hashdag

import "slices"

const proofVersion = 1

// The steps of a proof.
const (
	stepPruned = iota
	stepAgain
	stepNode
)

// Prove runs walk from root and appends the proof of it to dst.
func (s *Space) Prove(dst []byte, root Ref, walk func(r *Reader, root Ref)) ([]byte, error) {
	c := records.Get().(*record)
	defer c.release()
	c.reader = Reader{space: s, record: c}
	var proof []byte
	err := catch(func() {
		walk(&c.reader, root)
		proof = append(dst, proofVersion)
		proof = AppendInt(proof, c.hintCount)
		proof = append(proof, c.hints...)
		proof = c.emit(proof, c.reader.segment(root), root)
	})
	if err != nil {
		return dst, judge(err, c.sound)
	}
	return proof, nil
}

// emit appends the steps for a node of a segment, children first: its label if the walk did not open it, its
// number if it is already in the proof, and otherwise the node itself.
func (c *record) emit(proof []byte, segment *Segment, ref Ref) []byte {
	at := *c.slot(ref)
	if at == 0 {
		c.emitted++
		return appendPruned(proof, (*Label)(segment.data[ref.offset():]))
	}
	o := &c.opened[at-1]
	if o.number != 0 {
		return AppendInt(append(proof, stepAgain), o.number-1)
	}
	var n Node
	segment.decode(ref, &n)
	children := n.Len()
	for i := range children {
		child := n.Child(i)
		if child.Segment() != segment.id {
			segment = c.reader.segment(child)
		}
		proof = c.emit(proof, segment, child)
	}
	c.emitted++
	o.number = c.emitted
	step := stepNode + 2*children
	if o.taken == 0 {
		return appendPreimage(AppendInt(proof, step), n.Kind, n.Payload)
	}
	// The answer carries the payload. An odd step says so, and an index stands in its place.
	proof = AppendInt(proof, step+1)
	proof = append(proof, byte(n.Kind))
	return AppendInt(proof, o.taken-1)
}

// appendPruned copies the label as an array, which takes no call.
func appendPruned(proof []byte, label *Label) []byte {
	proof = slices.Grow(append(proof, stepPruned), len(label))
	copied := *label
	*(*Label)(proof[len(proof):cap(proof)]) = copied
	return proof[:len(proof)+len(label)]
}
