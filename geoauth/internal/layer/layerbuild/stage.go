package layerbuild

import (
	"bytes"
	"cmp"
	"io"
	"math"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A stage is a Sink for one Writer, which keeps nodes in memory until a transaction can take them.
// They must link only to each other.
type stage struct{ segments []*stagedSegment }

// A stagedSegment keeps what is written as it came, so that growing copies nothing.
type stagedSegment struct{ chunks [][]byte }

func (s *stage) Create() (uint32, io.WriteCloser, error) {
	segment := new(stagedSegment)
	s.segments = append(s.segments, segment)
	return uint32(len(s.segments)), segment, nil
}

func (s *stagedSegment) Write(p []byte) (int, error) {
	s.chunks = append(s.chunks, bytes.Clone(p))
	return len(p), nil
}

func (*stagedSegment) Close() error { return nil }

func (s *stage) size() (size int) {
	for _, segment := range s.segments {
		for _, chunk := range segment.chunks {
			size += len(chunk)
		}
	}
	return size
}

// moveTo writes the nodes to sink, and returns where root is there.
func (s *stage) moveTo(sink hashdag.Sink, root hashdag.Link) (hashdag.Link, error) {
	if len(s.segments) > 1 {
		return s.copyTo(sink, root)
	}
	// Links within a segment are offsets, so a lone one is valid under any id.
	id, file, err := sink.Create()
	if err != nil {
		return hashdag.Link{}, err
	}
	for _, chunk := range s.segments[0].chunks {
		if _, err := file.Write(chunk); err != nil {
			return hashdag.Link{}, cmp.Or(err, file.Close())
		}
	}
	root.Ref = hashdag.Ref(id)<<32 | root.Ref&math.MaxUint32
	return root, file.Close()
}

// copyTo is moveTo node by node, for segments that name each other.
func (s *stage) copyTo(sink hashdag.Sink, root hashdag.Link) (hashdag.Link, error) {
	var segments []*hashdag.Segment
	for i, segment := range s.segments {
		data := bytes.Join(segment.chunks, nil)
		segment.chunks = [][]byte{data}
		segments = append(segments, hashdag.NewSegment(uint32(i+1), data))
	}
	w := hashdag.NewWriter(sink)
	root, err := w.Copy(hashdag.NewSpace(segments...), root.Ref, 1)
	return root, cmp.Or(err, w.Close())
}
