package hashdag

import "math"

// Steps counts the steps of a proof by what they cost a verifier.
type Steps struct {
	Hashed   int // nodes that the proof opens: a hash each, and 60 bytes of memory
	Pruned   int // labels, which take about as much memory as they do of the proof
	Repeated int // further mentions of an opened node: its label is hashed again, with its parent
}

// CountSteps reads a proof without hashing or allocating, so that a caller who knows how dense true
// proofs are can refuse a denser one before [Verify]. Its error is [ErrMalformed].
func CountSteps(proof []byte) (count Steps, err error) {
	err = catch(func() {
		_, f := splitProof(proof)
		for len(f) > 0 {
			switch step := f.Int(); step {
			case stepPruned:
				f.Bytes(len(Label{}))
				count.Pruned++
			case stepAgain:
				f.Int()
				count.Repeated++
			default:
				f.Byte()
				size := f.Int()
				if step&1 == 0 { // otherwise it is the index of a payload
					f.Bytes(size)
				}
				count.Hashed++
			}
		}
	})
	if err != nil {
		return Steps{}, ErrMalformed
	}
	return count, nil
}

func splitProof(f Fields) (hints, steps Fields) {
	if len(f) >= math.MaxInt32/2 || f.Byte() != proofVersion {
		fail(ErrMalformed)
	}
	count := f.Int()
	hints = f
	for range count {
		f.Bytes(f.Int())
	}
	return hints[:len(hints)-len(f)], f
}
