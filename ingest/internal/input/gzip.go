package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"

	"github.com/klauspost/compress/gzip"

	"github.com/geoauth/gisd/ingest/internal/report"
)

// IsGzip reports whether a file with this head is gzipped.
func IsGzip(head []byte) bool { return bytes.HasPrefix(head, []byte("\x1f\x8b")) }

// Gunzip returns the file that f holds in compressed form.
func (f *File) Gunzip() (*File, error) {
	r, err := f.Stream()
	if err != nil {
		return nil, err
	}
	compressed := &meter{r: r}
	if f.source.compressed == nil {
		f.source.compressed = &compressed.count
	}
	z, err := gzip.NewReader(compressed)
	if err != nil {
		return nil, damaged(err)
	}
	expanded := &meter{r: z, explain: damaged, check: f.source.checkExpansion}
	return &File{source: f.source, unread: bufio.NewReaderSize(expanded, HeadSize)}, nil
}

// damaged explains an error of a decompressor.
func damaged(err error) error {
	if errors.Is(err, report.ErrTooLarge) {
		return err
	}
	return fmt.Errorf("the compressed data is incomplete or damaged (%w); copy or download it again", err)
}
