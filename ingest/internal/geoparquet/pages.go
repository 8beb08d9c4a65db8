package geoparquet

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

	parquet "github.com/parquet-go/parquet-go/format"

	"github.com/geoauth/gisd/ingest/internal/report"
)

const (
	// maxHeld bounds the pages and dictionaries of all columns that are in memory at once.
	maxHeld = 512 << 20
	// heldShare is how many times those and the footer must fit in the limit on memory.
	heldShare = 3
	// maxPageHeader leaves room for statistics, which quote a page's least and greatest value.
	maxPageHeader = 16 << 20
)

var errPage = damaged("a page does not fit its header")

// hold changes one share of the memory for pages, before that is allocated.
func (f *file) hold(share *int64, size int64) error {
	f.held += size - *share
	*share = size
	if f.held > maxHeld {
		return fmt.Errorf("%w: the pages of one row take more than %d bytes; export the file with smaller pages or row groups", report.ErrTooLarge, maxHeld)
	}
	need := heldShare * (f.footerBytes + f.held)
	if !f.in.Memory().Fits(need) { // the other columns' pages are still to come
		need = max(need, heldShare*(f.footerBytes+min(f.groupBytes, maxHeld)))
	}
	return f.in.Memory().Require("a row group of the Parquet file", need, "export the file with smaller pages or row groups")
}

// expand counts bytes that are about to be read or decompressed. Chunks may overlap, so even reading counts.
func (f *file) expand(size int64) error {
	f.expanded += size
	return f.in.CheckExpansion(f.expanded)
}

func (f *file) bytes(at, size int64) ([]byte, error) {
	if err := f.expand(size); err != nil || size == 0 {
		return nil, err
	}
	data := make([]byte, size)
	_, err := f.content.ReadAt(data, at)
	return data, err
}

// readPageHeader tries ever more bytes, since only decoding a header tells its length.
func (c *column) readPageHeader() (*parquet.PageHeader, error) {
	most := min(c.end-c.next, maxPageHeader)
	for window := int64(256); ; window *= 16 {
		data, err := c.file.bytes(c.next, min(window, most))
		if err != nil {
			return nil, err
		}
		header := new(parquet.PageHeader)
		if length, err := decodeThrift(data, header); err == nil {
			c.next += int64(length)
			return header, nil
		}
		if window >= most {
			return nil, damaged("the header of a page cannot be read")
		}
	}
}

// readPage reads the next page, which may be a dictionary and so have no entries.
func (c *column) readPage() error {
	header, err := c.readPageHeader()
	if err != nil {
		return err
	}
	stored, size := int64(header.CompressedPageSize), int64(header.UncompressedPageSize)
	if stored < 0 || size < 0 || stored > c.end-c.next {
		return errPage
	}
	c.values, c.definitions, c.repetitions = nil, hybrid{}, hybrid{} // they hold the last page
	if err := c.file.hold(&c.held.page, stored+size); err != nil {
		return err
	}
	data, err := c.file.bytes(c.next, stored)
	if err != nil {
		return err
	}
	c.next += stored
	c.file.read += stored
	c.file.in.Progress(min(c.file.read, c.file.content.Size()), c.file.content.Size())
	if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(data) {
		return damaged("a page does not match its checksum")
	}
	switch {
	case header.Type == parquet.DictionaryPage && header.DictionaryPageHeader.Valid:
		return c.useDictionary(&header.DictionaryPageHeader.V, data, size)
	case header.Type == parquet.DataPage && header.DataPageHeader.Valid:
		return c.usePage(&header.DataPageHeader.V, data, size)
	case header.Type == parquet.DataPageV2 && header.DataPageHeaderV2.Valid:
		return c.usePageV2(&header.DataPageHeaderV2.V, data, size)
	}
	return damaged("a page is of no known type")
}

func (c *column) useDictionary(header *parquet.DictionaryPageHeader, data []byte, size int64) error {
	if c.dictionary != nil || header.NumValues < 0 || header.Encoding != parquet.Plain && header.Encoding != plainDictionary {
		return errPage
	}
	const offsetBytes = 4
	c.file.held -= c.held.page
	c.held.page = 0
	if err := c.file.hold(&c.held.dictionary, size+offsetBytes*min(size, int64(header.NumValues))); err != nil {
		return err
	}
	data, err := c.file.decompress(c.codec, data, size)
	if err != nil {
		return err
	}
	c.dictionary, err = c.newDictionary(data, int(header.NumValues))
	return err
}

// usePage reads the first version of a page, which is compressed whole, and in which levels follow their length.
func (c *column) usePage(header *parquet.DataPageHeader, data []byte, size int64) error {
	data, err := c.file.decompress(c.codec, data, size)
	if err != nil {
		return err
	}
	c.repetitions, data, err = cutLevels(data, header.RepetitionLevelEncoding, c.maxRepetition)
	if err != nil {
		return err
	}
	c.definitions, data, err = cutLevels(data, header.DefinitionLevelEncoding, c.maxDefinition)
	if err != nil {
		return err
	}
	return c.useValues(header.Encoding, data, header.NumValues)
}

func cutLevels(data []byte, encoding parquet.Encoding, highest int) (levels hybrid, rest []byte, err error) {
	if highest == 0 {
		return levels, data, nil
	}
	if encoding != parquet.RLE {
		return levels, nil, unsupportedEncoding(encoding)
	}
	runs, rest, err := cutSized(data)
	return hybrid{data: runs, width: levelWidth(highest)}, rest, err
}

// cutSized splits off bytes that follow their length.
func cutSized(data []byte) (sized, rest []byte, err error) {
	if len(data) < 4 {
		return nil, nil, errValues
	}
	return cut(data[4:], uint64(binary.LittleEndian.Uint32(data)))
}

// usePageV2 reads the second version, in which only the values are compressed.
func (c *column) usePageV2(header *parquet.DataPageHeaderV2, data []byte, size int64) error {
	repetitions, definitions := int64(header.RepetitionLevelsByteLength), int64(header.DefinitionLevelsByteLength)
	levels := repetitions + definitions
	if repetitions < 0 || definitions < 0 || levels > min(size, int64(len(data))) {
		return errPage
	}
	c.repetitions = hybrid{data: data[:repetitions], width: levelWidth(c.maxRepetition)}
	c.definitions = hybrid{data: data[repetitions:levels], width: levelWidth(c.maxDefinition)}
	codec := c.codec
	if header.IsCompressed.Valid && !header.IsCompressed.V {
		codec = parquet.Uncompressed
	}
	values, err := c.file.decompress(codec, data[levels:], size-levels)
	if err != nil {
		return err
	}
	return c.useValues(header.Encoding, values, header.NumValues)
}

func (c *column) useValues(encoding parquet.Encoding, data []byte, entries int32) (err error) {
	if entries < 0 || int64(entries) > c.left {
		return errPage
	}
	c.inPage = int(entries)
	c.values, err = c.newDecoder(encoding, data)
	return err
}
