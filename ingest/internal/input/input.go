// Package input opens containers (gzip, zip, folder and stream) within the limits on their size.
// It knows no format: it hands each one a [File], to be read in whichever way the format needs.
package input

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/geoauth/gisd/ingest/internal/charset"
	"github.com/geoauth/gisd/ingest/internal/report"
)

// A Source is where the files of one reading come from, and what they share. It must be closed.
type Source struct {
	// The limits are those of ingest.Limits, with the defaults filled in.
	StreamBytes, Expansion, FeatureExpansion, ExpandedBytes int64

	Encoding charset.Charset         // of text and of the names in a zip, or zero
	Progress func(done, total int64) // may be nil
	TempDir  string                  // for copies, or "" for the system's folder
	Memory   report.Memory
	Notices  *report.Notices

	compressed *int64 // bytes of compressed input so far, or nil if it is not compressed
	unzipped   int64  // what the entries that were handed out expand to, in all zips together
	packed     bool   // it is in no container, but its format is compact
	failure    error
	cleanups   []func()
}

// Failure returns the first error of the stream itself. It is no fault of the content, however a decoder passed it on.
func (s *Source) Failure() error { return s.failure }

func (s *Source) fail(err error) error {
	if s.failure == nil {
		s.failure = err
	}
	return err
}

// Close closes what was opened, and removes temporary files.
func (s *Source) Close() { s.closeFrom(0) }

// Scope returns a function that closes early what is opened from now on. A zip may have thousands of files to read.
func (s *Source) Scope() (end func()) {
	first := len(s.cleanups)
	return func() { s.closeFrom(first) }
}

func (s *Source) closeFrom(first int) {
	for _, cleanup := range slices.Backward(s.cleanups[first:]) {
		cleanup()
	}
	s.cleanups = slices.Delete(s.cleanups, first, len(s.cleanups))
}

func (s *Source) closeLater(c io.Closer) {
	s.cleanups = append(s.cleanups, func() { c.Close() })
}

func (s *Source) removeLater(path string) {
	s.cleanups = append(s.cleanups, func() { os.Remove(path) })
}

func (s *Source) progress(done, total int64) {
	if s.Progress != nil {
		s.Progress(done, total)
	}
}

// withProgress reports how much of r has been read. explain replaces an error of r.
func (s *Source) withProgress(r io.Reader, total int64, explain func(error) error) io.Reader {
	return &meter{r: r, explain: explain, check: func(count int64) error {
		s.progress(count, total)
		return nil
	}}
}

// freeExpansion is what any compressed input may grow to: small files can be very repetitive.
const freeExpansion = 64 << 20

func (s *Source) checkStream(count int64) error {
	if count > s.StreamBytes {
		return fmt.Errorf("%w: the input is more than %d bytes; compress it, or publish it from disk", report.ErrTooLarge, s.StreamBytes)
	}
	return nil
}

// checkExpansion measures against the outermost container, so that nesting cannot multiply the limit.
func (s *Source) checkExpansion(expanded int64) error {
	if expanded > s.ExpandedBytes {
		return fmt.Errorf("%w: the file expands to more than %d bytes; %s", report.ErrTooLarge, s.ExpandedBytes, s.wayOut())
	}
	if (expanded-freeExpansion)/s.Expansion > *s.compressed {
		return fmt.Errorf("%w: the file expands more than %d times over; %s", report.ErrTooLarge, s.Expansion, s.wayOut())
	}
	return nil
}

// CheckMemory is given the bytes that the features take. It catches compressed input of very many
// tiny features, which cost far more than their text.
func (s *Source) CheckMemory(held int64) error {
	if s.compressed == nil {
		return nil
	}
	most := s.FeatureExpansion
	if (held-freeExpansion)/most > *s.compressed {
		return fmt.Errorf("%w: the features take more than %d times the file's size; %s", report.ErrTooLarge, most, s.wayOut())
	}
	return nil
}

// A meter counts what is read through it. Its first error is final.
type meter struct {
	r       io.Reader
	check   func(count int64) error // if set, runs after each read
	explain func(error) error       // if set, replaces an error of r
	count   int64
	err     error
}

func (m *meter) Read(p []byte) (int, error) {
	if m.err != nil {
		return 0, m.err
	}
	n, err := m.r.Read(p)
	if err != nil && err != io.EOF && m.explain != nil { //nolint:errorlint // a wrapped EOF is a failure, not the end
		err = m.explain(err)
	}
	m.count += int64(n)
	if m.check != nil {
		err = cmp.Or(m.check(m.count), err)
	}
	m.err = err
	return n, err
}
