package pyramidbuild

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"os"
	"runtime"
	"slices"
	"sync"
)

// A scratch is a temporary file that is appended to, and read anywhere, by any goroutine. It is not mapped,
// so it adds nothing to the process's memory.
type scratch struct {
	dir   string
	named bool // whether it still has to be removed

	mu      sync.Mutex
	file    *os.File
	written int64
	pending []byte // what follows that
}

// An extent is the place of some bytes in a scratch. What is read back gets signed, so it has a checksum.
type extent struct {
	offset    int64
	size, sum uint32
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func newScratch(dir string) (*scratch, error) {
	s := &scratch{dir: cmp.Or(dir, os.TempDir())}
	var err error
	s.file, err = os.CreateTemp(s.dir, "gisd-spool-*")
	if err != nil {
		return nil, s.wrap(err)
	}
	// Without a name, it goes even if the process is killed. Windows does not remove an open file.
	s.named = os.Remove(s.file.Name()) != nil
	if s.named { // for a plan that is dropped before it is written
		runtime.AddCleanup(s, remove, s.file)
	}
	return s, nil
}

func (s *scratch) wrap(err error) error {
	return fmt.Errorf("tiles that do not fit in memory are drawn in the folder %s, which must be writable and have room for them: %w", s.dir, err)
}

func (s *scratch) append(data []byte) (extent, error) {
	const mostPending = 256 << 10
	e := extent{size: uint32(len(data)), sum: crc32.Checksum(data, castagnoli)}
	s.mu.Lock()
	defer s.mu.Unlock()
	e.offset = s.written + int64(len(s.pending))
	if len(s.pending)+len(data) <= mostPending {
		s.pending = append(s.pending, data...)
		return e, nil
	}
	for _, part := range [...][]byte{s.pending, data} {
		if _, err := s.file.Write(part); err != nil {
			return e, s.wrap(err)
		}
		s.written += int64(len(part))
	}
	s.pending = s.pending[:0]
	return e, nil
}

// read returns the bytes of an extent, in buffer if that is large enough.
func (s *scratch) read(e extent, buffer []byte) ([]byte, error) {
	data := slices.Grow(buffer[:0], int(e.size))[:e.size]
	s.mu.Lock()
	pending := e.offset >= s.written
	if pending {
		copy(data, s.pending[e.offset-s.written:])
	}
	s.mu.Unlock()
	if !pending {
		if _, err := s.file.ReadAt(data, e.offset); err != nil {
			return nil, s.wrap(err)
		}
	}
	if crc32.Checksum(data, castagnoli) != e.sum {
		return nil, fmt.Errorf("a temporary file in %s does not hold what was written to it: check the disk", s.dir)
	}
	return data, nil
}

// close removes the file. Nothing in it is needed any more, so an error would be of no use.
func (s *scratch) close() {
	if s.named {
		remove(s.file)
	} else {
		_ = s.file.Close()
	}
}

func remove(f *os.File) {
	if f.Close() == nil {
		_ = os.Remove(f.Name())
	}
}
