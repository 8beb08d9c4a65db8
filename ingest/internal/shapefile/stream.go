package shapefile

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
)

// A stream reads a file, mostly forward.
type stream struct {
	files                  *fileSet
	name                   string
	file                   fs.File
	spool                  *os.File // a temporary copy, if file had to seek and cannot
	buffer                 *bufio.Reader
	large                  []byte
	size, offset, furthest int64
}

func openStream(files *fileSet, name string) (*stream, error) {
	file, err := files.fsys.Open(name)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, err
	}
	buffer := bufio.NewReaderSize(file, int(min(info.Size(), 64<<10)))
	return &stream{files: files, name: name, file: file, buffer: buffer, size: info.Size()}, nil
}

// take returns the next n bytes, which are valid until the next call.
func (s *stream) take(n int64) (data []byte, err error) {
	if n > s.size-s.offset {
		return nil, errCutShort
	}
	s.offset += n
	s.furthest = max(s.furthest, s.offset)
	if n <= int64(s.buffer.Size()) {
		data, err = s.buffer.Peek(int(n))
		if err == nil {
			_, err = s.buffer.Discard(int(n))
		}
		return data, unexpected(err)
	}
	// The buffer grows only as bytes arrive, since a zip can claim any size.
	for data = s.large[:0]; int64(len(data)) < n && err == nil; {
		have := len(data)
		more := int(min(n-int64(len(data)), int64(len(data))+1<<20))
		data = slices.Grow(data, more)[:have+more]
		_, err = io.ReadFull(s.buffer, data[have:])
	}
	s.large = data
	return data, unexpected(err)
}

func unexpected(err error) error {
	if err != nil && (errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)) {
		return errCutShort
	}
	return err
}

func (s *stream) seek(offset int64) error {
	if offset > s.size {
		return errCutShort
	}
	ahead := offset - s.offset
	s.offset = offset
	if 0 <= ahead && ahead <= int64(s.buffer.Size()) {
		_, err := s.buffer.Discard(int(ahead))
		return unexpected(err)
	}
	file, ok := s.file.(io.ReadSeeker)
	if !ok {
		if err := s.copyToSpool(); err != nil {
			return err
		}
		file = s.spool
	}
	s.buffer.Reset(file)
	_, err := file.Seek(offset, io.SeekStart)
	return err
}

func (s *stream) copyToSpool() error {
	if s.spool != nil {
		return nil
	}
	file, err := s.files.fsys.Open(s.name)
	if err != nil {
		return err
	}
	defer file.Close()
	s.spool, err = os.CreateTemp(s.files.tempDir, "gisd-*.shp")
	if err != nil {
		return err
	}
	_, err = io.Copy(s.spool, file)
	return unexpected(err)
}

func (s *stream) close() {
	s.file.Close()
	if s.spool != nil {
		s.spool.Close()
		os.Remove(s.spool.Name())
	}
}
