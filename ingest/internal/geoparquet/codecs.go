package geoparquet

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	parquet "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// codecs holds the decompressors that are worth using again.
type codecs struct{ zstd *zstd.Decoder }

func (c *codecs) close() {
	if c.zstd != nil {
		c.zstd.Close()
	}
}

var errSize = errors.New("the data is not of the stated size")

// decompress returns exactly size bytes, and never expands data beyond that.
func (f *file) decompress(codec parquet.CompressionCodec, data []byte, size int64) ([]byte, error) {
	if codec == parquet.Uncompressed || size == 0 {
		if int64(len(data)) < size {
			return nil, errPage
		}
		return data[:size], nil
	}
	var fill func(dst, data []byte) error
	switch codec {
	case parquet.Snappy:
		fill = fillSnappy
	case parquet.Gzip:
		fill = fillGzip
	case parquet.Brotli:
		fill = func(dst, data []byte) error { return fillFrom(dst, brotli.NewReader(bytes.NewReader(data))) }
	case parquet.Zstd:
		fill = f.fillZstd
	case parquet.Lz4Raw:
		fill = fillLZ4
	default:
		return nil, fmt.Errorf("the Parquet file is compressed with %s, which is not read; export it with Snappy or Zstandard", codec)
	}
	if err := f.expand(size); err != nil {
		return nil, err
	}
	page := make([]byte, size)
	if !fills(fill, page, data) {
		return nil, damaged("a page cannot be decompressed")
	}
	return page, nil
}

// fills takes a decompressor's panic for the failure that it is.
func fills(fill func(dst, data []byte) error, dst, data []byte) (ok bool) {
	defer func() { ok = recover() == nil && ok }()
	return fill(dst, data) == nil
}

func fillSnappy(dst, data []byte) error {
	if size, err := snappy.DecodedLen(data); err != nil || size != len(dst) {
		return errSize
	}
	_, err := snappy.Decode(dst, data)
	return err
}

func fillGzip(dst, data []byte) error {
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return err
	}
	return fillFrom(dst, r)
}

// fillFrom reads on to the end, where the checksum is.
func fillFrom(dst []byte, r io.Reader) error {
	if _, err := io.ReadFull(r, dst); err != nil {
		return err
	}
	if _, err := io.ReadFull(r, make([]byte, 1)); !errors.Is(err, io.EOF) {
		return errSize
	}
	return nil
}

func (c *codecs) fillZstd(dst, data []byte) (err error) {
	if c.zstd == nil {
		c.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxMemory(maxHeld))
		if err != nil {
			return err
		}
	}
	page, err := c.zstd.DecodeAll(data, dst[:0])
	if err != nil || len(page) != len(dst) {
		return errSize
	}
	copy(dst, page) // it is usually there already
	return nil
}

func fillLZ4(dst, data []byte) error {
	if size, err := lz4.UncompressBlock(data, dst); err != nil || size != len(dst) {
		return errSize
	}
	return nil
}
