package pack

import "encoding/binary"

// A stream is a run of bytes that is either appended to or read from the front.
// Reading past its end gives zeros and sets failed, so a reader need check only once for each node.
type stream struct {
	data   []byte
	failed bool
}

func (s *stream) put(data ...byte)    { s.data = append(s.data, data...) }
func (s *stream) putUvarint(v uint64) { s.data = binary.AppendUvarint(s.data, v) }
func (s *stream) putInt(v int)        { s.putUvarint(uint64(v)) }

func (s *stream) take(n uint64) []byte {
	if n > uint64(len(s.data)) {
		s.failed = true
		return nil
	}
	taken := s.data[:n:n]
	s.data = s.data[n:]
	return taken
}

func (s *stream) uvarint() uint64 {
	v, n := binary.Uvarint(s.data)
	if n <= 0 {
		s.failed = true
		return 0
	}
	s.data = s.data[n:]
	return v
}

// zigzag maps 0, -1, 1, -2, … to 0, 1, 2, 3, …, so that a small difference has a short uvarint.
func zigzag(v int64) uint64   { return uint64(v<<1 ^ v>>63) }
func unzigzag(v uint64) int64 { return int64(v>>1) ^ -int64(v&1) }

// columns are the streams of one kind of node.
type columns struct {
	shapes  stream // each node's form, and its numbers of children and of bytes
	models  stream
	links   [slots]stream // by the child's slot
	text    stream        // bytes of payloads, as they are
	steps   stream        // of deltas
	changes stream        // what deltas add to the bytes of a model
}

func (c *columns) streams() []*stream {
	all := []*stream{&c.shapes, &c.models}
	for i := range c.links {
		all = append(all, &c.links[i])
	}
	return append(all, &c.text, &c.steps, &c.changes)
}

// A body is what a pack holds under its compression.
type body struct {
	before, after stream // the part's bytes outside its whole nodes
	kinds         stream // a byte for each node
	byKind        [256]*columns
}

func (b *body) columns(kind byte) *columns {
	if b.byKind[kind] == nil {
		b.byKind[kind] = new(columns)
	}
	return b.byKind[kind]
}

// streams yields the streams in their stored order. Which follow kinds depends on its content by then.
func (b *body) streams(yield func(*stream) bool) {
	if !yield(&b.before) || !yield(&b.after) || !yield(&b.kinds) {
		return
	}
	for _, kind := range b.kinds.data {
		b.columns(kind)
	}
	for _, c := range b.byKind {
		if c == nil {
			continue
		}
		for _, s := range c.streams() {
			if !yield(s) {
				return
			}
		}
	}
}
