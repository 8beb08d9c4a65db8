package shapefile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

const (
	headerSize = 100
	fileCode   = 9994

	// maxRecord is the most bytes in one shape: about 16 million vertices.
	maxRecord = 256 << 20
)

var errMultiPatch = errors.New("MultiPatch shapes (3D surfaces) are not supported: " +
	"convert them to polygons first: ogr2ogr -nlt MULTIPOLYGON25D -lco ENCODING=UTF-8 out.shp FILE")

// shapes reads the records of a .shp file. An editor may move a record and leave
// the old one in place, so the .shx index, where there is one, says which count.
type shapes struct {
	shp, shx       *stream
	shpEnd, shxEnd int64 // as their headers state
	unread         int64 // bytes that no record has claimed, which bounds what an index can repeat
	rows           int64 // of the .dbf, or -1 without one
	indexErr       error // what is wrong with the header of the .shx
	settled        bool  // [shapes.settleIndex] has run
	maxBytes       int64 // of one shape
	previous       entry // the last record that was read
	out            *sink.Sink
}

func openShapes(files *fileSet, maxBytes int, out *sink.Sink) (s *shapes, err error) {
	s = &shapes{rows: -1, maxBytes: int64(maxBytes), out: out}
	s.shp, err = files.open(".shp")
	if err != nil {
		return nil, err
	}
	s.shpEnd, err = readHeader(s.shp)
	if err != nil {
		return nil, fmt.Errorf("%q: %w", s.shp.name, err)
	}
	s.unread = s.shp.size
	s.shx, err = files.open(".shx")
	if err != nil {
		return nil, err
	}
	if s.shx == nil {
		out.Notice("there is no .shx file: records were read in the order of the .shp")
		if s.shpEnd > s.shp.size {
			return nil, fmt.Errorf("%q: %w", s.shp.name, errCutShort)
		}
		if s.shpEnd < s.shp.size {
			out.Notice("%d bytes after the stated end of the .shp were ignored", s.shp.size-s.shpEnd)
		}
		return s, nil
	}
	s.shxEnd, err = readHeader(s.shx)
	if err == nil && s.shxEnd > s.shx.size {
		err = errCutShort
	}
	if err != nil {
		s.indexErr = fmt.Errorf("%q: %w, or remove this index", s.shx.name, err)
	} else if s.shxEnd < s.shx.size {
		out.Notice("%d bytes after the stated end of the .shx were ignored", s.shx.size-s.shxEnd)
	}
	return s, nil
}

// readHeader returns the length that a .shp or .shx file states.
func readHeader(s *stream) (int64, error) {
	header, err := s.take(headerSize)
	switch {
	case err != nil:
		return 0, err
	case binary.BigEndian.Uint32(header) != fileCode || words(header[24:]) < headerSize:
		return 0, errors.New("the header is not that of a shapefile: export it again")
	case binary.LittleEndian.Uint32(header[32:]) == typeMultiPatch:
		return 0, errMultiPatch
	}
	return words(header[24:]), nil
}

// words reads a count of 16-bit words as one of bytes.
func words(b []byte) int64 { return 2 * int64(binary.BigEndian.Uint32(b)) }

// locate returns where the next record starts, or io.EOF.
func (s *shapes) locate() (int64, error) {
	following, errFollowing := s.following()
	if s.shx == nil {
		return following, errFollowing
	}
	listed, err := s.nextEntry()
	agrees := listed == following && errors.Is(err, errFollowing)
	if !agrees && !s.settled {
		s.settleIndex()
	}
	if s.shx == nil {
		return following, errFollowing
	}
	return listed, err
}

// following is locate without an index.
func (s *shapes) following() (int64, error) {
	if s.shp.offset >= s.shpEnd {
		return 0, io.EOF
	}
	return s.shp.offset, nil
}

func (s *shapes) nextEntry() (int64, error) {
	if s.indexErr != nil {
		return 0, s.indexErr
	}
	if s.shx.offset >= s.shxEnd {
		return 0, io.EOF
	}
	entry, err := s.shx.take(8)
	if err != nil {
		return 0, fmt.Errorf("in the .shx: %w", err)
	}
	if words(entry) < headerSize {
		return 0, errors.New("the .shx points into the header: export the file again, or remove this index")
	}
	return words(entry), nil
}

// next returns the content of the next record, or io.EOF.
func (s *shapes) next() ([]byte, error) {
	start, err := s.locate()
	if err != nil {
		return nil, err
	}
	if err := s.shp.seek(start); err != nil {
		return nil, err
	}
	header, err := s.shp.take(8)
	if err != nil {
		return nil, err
	}
	length := words(header[4:])
	s.unread -= 8 + length
	switch {
	case length > s.shp.size-s.shp.offset:
		return nil, errCutShort
	case length > maxRecord:
		return nil, fmt.Errorf("%w: the shape is larger than the limit of %d MiB: split or simplify it", report.ErrTooLarge, maxRecord>>20)
	case length > s.maxBytes:
		return nil, report.Oversize(length, fmt.Errorf("%w: the shape has more than %d bytes; split or simplify it", report.ErrTooLarge, s.maxBytes))
	case s.unread < 0:
		return nil, errors.New("the .shx lists more than the .shp can hold: export the file again, or remove this index")
	}
	if err := s.checkOrder(entry{start: start, number: int64(binary.BigEndian.Uint32(header))}); err != nil {
		return nil, err
	}
	return s.shp.take(length)
}
