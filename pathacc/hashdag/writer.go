package hashdag

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"sync"
)

const (
	// A segment ends before this offset, so that offsets fit in 31 bits.
	segmentLimit = 1 << 30
	// Linux can map a file with huge pages if it was written in aligned pieces
	// of this size, which spares a walk most of its address translations.
	flushSize = 2 << 20
	// Most nodes take less than this beside their payload.
	headroom = 128
)

// A Sink keeps segments. It must be safe for concurrent use.
type Sink interface {
	// Create starts a segment. Its id is above zero and above every earlier id.
	Create() (id uint32, w io.WriteCloser, err error)
}

// A LinkRecorder is a segment of a Sink that wants to know which others it depends on.
type LinkRecorder interface {
	// RecordLinks is called before Close, with the least id of the other
	// segments that its nodes link to, or zero if there are none.
	RecordLinks(oldest uint32)
}

// A Writer adds nodes to segments of a Sink. It keeps none of them in memory.
// Several Writers may share a Sink and link to each other's nodes, but each is
// for one goroutine.
type Writer struct {
	sink     Sink
	file     io.WriteCloser
	id       uint32
	flushed  int
	buffer   []byte
	preimage []byte
	err      error

	oldest uint32 // of the other segments that the current one links to
}

// NewWriter returns a Writer that starts a segment with its first node.
func NewWriter(sink Sink) *Writer { return &Writer{sink: sink} }

// Add writes a node and keeps neither argument. Close reports any error.
func (w *Writer) Add(kind Kind, payload []byte, children ...Link) Link {
	w.preimage = appendPreimage(w.preimage[:0], kind, payload)
	for i := range children {
		w.preimage = append(w.preimage, children[i].Label[:]...)
	}
	label := Label(sha256.Sum256(w.preimage))
	return Link{w.put(&label, kind, payload, children), label}
}

// Stub writes a stand-in for a node that is lost. A proof can pass it by, and
// a walk that opens it ends with [ErrDamaged].
func (w *Writer) Stub(label Label) Link { return Link{w.put(&label, 0, nil, nil), label} }

func (w *Writer) put(label *Label, kind Kind, payload []byte, children []Link) Ref {
	newest := uint32(0)
	for i := range children {
		if children[i].Ref == 0 && w.err == nil {
			w.err = errors.New("hashdag: a child is the zero Link")
		}
		newest = max(newest, children[i].Ref.Segment())
	}
	if w.file == nil || newest > w.id || w.flushed+len(w.buffer) >= segmentLimit {
		w.start()
	}
	// One other segment among the children makes it modeOther, and a second makes it modeWide.
	mode := modeOwn
	other := w.id
	for i := range children {
		if id := children[i].Ref.Segment(); id != w.id && id != other {
			mode = min(mode+1, modeWide)
			other = id
			w.oldest = min(cmp.Or(w.oldest, id), id)
		}
	}
	ref := refAt(w.id, uint32(w.flushed+len(w.buffer)))
	b := w.buffer
	if cap(b)-len(b) < len(payload)+headroom {
		b = slices.Grow(b, len(b)+len(payload)+headroom) // append would grow it by only a quarter, and copy it far more often
	}
	b = append(b, label[:]...)
	b = append(b, byte(kind))
	b = AppendInt(b, len(payload))
	b = AppendInt(b, 4*len(children)+mode)
	if mode == modeOther {
		b = binary.AppendUvarint(b, uint64(other))
	}
	for i := range children {
		switch child := children[i].Ref; {
		case mode == modeWide:
			b = binary.LittleEndian.AppendUint64(b, uint64(child))
		case child.Segment() == w.id:
			b = binary.LittleEndian.AppendUint32(b, child.offset())
		default:
			b = binary.LittleEndian.AppendUint32(b, child.offset()|otherBit)
		}
	}
	b = append(b, payload...)
	w.buffer = b
	if len(w.buffer) >= flushSize {
		w.flush(len(w.buffer) &^ (flushSize - 1))
	}
	return ref
}

func (w *Writer) start() {
	if w.Close() == nil {
		w.id, w.file, w.err = w.sink.Create()
	}
	w.flushed = 0
	w.oldest = 0
	w.buffer = append(w.buffer[:0], segmentMagic...)
}

func (w *Writer) flush(n int) {
	if w.err == nil {
		_, w.err = w.file.Write(w.buffer[:n])
	}
	w.flushed += n
	w.buffer = append(w.buffer[:0], w.buffer[n:]...)
}

// Close ends the current segment, which makes its nodes readable, and returns
// the first error that the Writer met. A later Add starts another segment.
func (w *Writer) Close() error {
	if w.file != nil {
		w.flush(len(w.buffer))
		if recorder, ok := w.file.(LinkRecorder); ok {
			recorder.RecordLinks(w.oldest)
		}
		err := w.file.Close()
		if w.err == nil {
			w.err = err
		}
		w.file = nil
	}
	return w.err
}

// Memory is a Sink that keeps its segments in memory. The zero value is ready.
type Memory struct {
	mu       sync.Mutex
	last     uint32
	segments []*Segment
}

// Create implements [Sink].
func (m *Memory) Create() (uint32, io.WriteCloser, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.last++
	return m.last, &memoryFile{owner: m, id: m.last}, nil
}

// Space returns the segments closed so far.
func (m *Memory) Space() *Space {
	m.mu.Lock()
	defer m.mu.Unlock()
	return NewSpace(m.segments...)
}

// Size returns the number of bytes in the segments closed so far.
func (m *Memory) Size() (size int) {
	for _, s := range m.Space().segments {
		size += len(s.data)
	}
	return size
}

type memoryFile struct {
	bytes.Buffer
	owner *Memory
	id    uint32
}

func (f *memoryFile) Close() error {
	f.owner.mu.Lock()
	defer f.owner.mu.Unlock()
	f.owner.segments = append(f.owner.segments, NewSegment(f.id, f.Bytes()))
	return nil
}
