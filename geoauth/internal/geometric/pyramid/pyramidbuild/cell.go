package pyramidbuild

import (
	"cmp"
	"encoding/binary"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A cell is a drawn tile. A quarter that is nil stays as it was.
type cell struct {
	Drawing
	quarters [4]*cell
	// stored, unless it is nil, is where the plan's file has the content, and the quarters that are not set here.
	stored *extent
}

// storedUniform is the bit of a stored cell's first byte that follows one for each quarter. The extents of those
// quarters come next, and then the content.
const storedUniform = 1 << 4

// store moves the content of a cell to the file, and its links to its quarters, which must be there already.
func (s *scratch) store(c *cell) error {
	record := make([]byte, 1, 128+len(c.Content))
	if c.Uniform {
		record[0] = storedUniform
	}
	for i, q := range c.quarters {
		if q != nil {
			record[0] |= 1 << i
			record = binary.AppendUvarint(record, uint64(q.stored.offset))
			record = binary.AppendUvarint(record, uint64(q.stored.size))
			record = binary.AppendUvarint(record, uint64(q.stored.sum))
		}
	}
	e, err := s.append(append(record, c.Content...))
	c.stored = &e
	c.Content = nil
	c.quarters = [4]*cell{}
	return err
}

// fetch returns a stored cell with its content and all its quarters.
func (s *scratch) fetch(c *cell) (*cell, error) {
	record, err := s.read(*c.stored, nil)
	if err != nil {
		return nil, err
	}
	f := hashdag.Fields(record)
	mask := f.Byte()
	whole := &cell{Drawing: Drawing{Uniform: mask&storedUniform != 0}}
	for i := range whole.quarters {
		var stored *cell
		if mask>>i&1 == 1 {
			stored = &cell{stored: &extent{int64(f.Uvarint()), uint32(f.Uvarint()), uint32(f.Uvarint())}}
		}
		whole.quarters[i] = cmp.Or(c.quarters[i], stored)
	}
	whole.Content = f
	return whole, nil
}
