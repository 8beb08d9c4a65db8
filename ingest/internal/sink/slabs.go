package sink

import "bytes"

const slabSize = 1 << 20

// slabs packs many small texts into few allocations. Slabs start small, for the sake of single features.
type slabs struct {
	free []byte
	size int
}

// keep returns a copy of text.
func (s *slabs) keep(text []byte) []byte {
	if text == nil || len(text) > slabSize/16 {
		return bytes.Clone(text)
	}
	if len(text) > len(s.free) {
		s.size = min(slabSize, 2*s.size+len(text))
		s.free = make([]byte, s.size)
	}
	kept := s.free[:len(text):len(text)]
	copy(kept, text)
	s.free = s.free[len(text):]
	return kept
}
