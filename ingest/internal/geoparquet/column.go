package geoparquet

import (
	"errors"
	"math/bits"

	parquet "github.com/parquet-go/parquet-go/format"
)

// A column reads the entries of one leaf of the schema, in one row group at a time.
type column struct {
	file                         *file
	index                        int // among the leaves
	physical                     parquet.Type
	size                         int // of each value, or 0 if they vary
	maxDefinition, maxRepetition int

	codec      parquet.CompressionCodec
	next, end  int64 // the part of the file that has the pages still to come
	left       int64 // entries in the row group that are not yet taken
	dictionary *dictionary
	held       struct{ page, dictionary int64 } // this column's share of file.held

	inPage                   int // entries of the current page whose levels are not yet read
	definitions, repetitions hybrid
	values                   decoder

	peeked                 bool
	definition, repetition int // of the next entry, once it is peeked
}

var errLevels = damaged("its columns disagree about a row")

// start turns to the column's chunk in another row group.
func (c *column) start(chunk *parquet.ColumnChunk) error {
	if chunk.FilePath != "" {
		return errors.New("the Parquet file only lists other files, which hold the rows; publish those")
	}
	meta := &chunk.MetaData
	c.next = meta.DataPageOffset
	if at := meta.DictionaryPageOffset; at > 0 && (at < c.next || c.next == 0) {
		c.next = at
	}
	size := c.file.content.Size()
	if meta.Type != c.physical || meta.NumValues < 0 || c.next < 0 || c.next > size || meta.TotalCompressedSize < 0 || meta.TotalCompressedSize > size-c.next {
		return damaged("a column is not where or what the footer says")
	}
	c.end = c.next + meta.TotalCompressedSize
	c.codec = meta.Codec
	c.left = meta.NumValues
	c.inPage = 0
	c.dictionary = nil
	c.values = nil
	return c.file.hold(&c.held.dictionary, 0)
}

// peek reads the levels of the next entry.
func (c *column) peek() error {
	if c.peeked {
		return nil
	}
	if c.left == 0 {
		return damaged("a column has fewer values than rows")
	}
	for c.inPage == 0 {
		if err := c.readPage(); err != nil {
			return err
		}
	}
	c.inPage--
	c.peeked = true
	var err error
	c.repetition, err = level(&c.repetitions, c.maxRepetition)
	if err != nil {
		return err
	}
	c.definition, err = level(&c.definitions, c.maxDefinition)
	return err
}

// level reads the next level. None is stored where only 0 is possible.
func level(levels *hybrid, highest int) (int, error) {
	if highest == 0 {
		return 0, nil
	}
	v, err := levels.next()
	return int(v), err
}

func levelWidth(highest int) int { return bits.Len(uint(highest)) }

// take consumes the next entry, which must have these levels. If it is a value, that is returned, and is valid until the next call.
func (c *column) take(repetition, definition int) ([]byte, error) {
	if err := c.peek(); err != nil {
		return nil, err
	}
	if c.repetition != repetition || c.definition != definition {
		return nil, errLevels
	}
	c.peeked = false
	c.left--
	if definition < c.maxDefinition {
		return nil, nil
	}
	value, err := c.values()
	if err == nil && c.size != 0 && len(value) != c.size {
		return nil, damaged("a value has the wrong length")
	}
	c.file.valueBytes += int64(len(value))
	if len(value) > 1<<10 && err == nil { // one row may repeat a large value without end
		err = c.file.in.CheckExpansion(c.file.valueBytes)
	}
	return value, err
}
