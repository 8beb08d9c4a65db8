package ingest

import (
	"cmp"
	"fmt"
	"io"
	"math"
)

// DefaultStreamBytes is the default of [Limits.StreamBytes].
const DefaultStreamBytes = 2 << 30

// Limits bound the memory and time that an input can take. A field that is 0 has its default.
type Limits struct {
	// StreamBytes bounds what is read from a stream, as sent. Files on disk have no such bound.
	StreamBytes int64
	// Expansion bounds how many times over compressed input may grow, past its first 64 MiB. The default is 400.
	// Its features may take a quarter of that in memory.
	Expansion int64
	// ExpandedBytes bounds what compressed input may grow to. The default is 16 GiB.
	ExpandedBytes int64
	// FeatureBytes bounds the text of one GeoJSON feature. The default is 256 MiB.
	FeatureBytes int
	// Features bounds the number of features. The default is 50 million.
	Features int
}

const fromDisk = "unpack it, and publish the result from disk"

// freeExpansion is what any compressed input may grow to: small files can be very repetitive.
const freeExpansion = 64 << 20

func (l Limits) withDefaults() Limits {
	return Limits{
		StreamBytes:   cmp.Or(max(0, l.StreamBytes), DefaultStreamBytes),
		Expansion:     cmp.Or(max(0, l.Expansion), 400),
		ExpandedBytes: cmp.Or(max(0, l.ExpandedBytes), 16<<30),
		FeatureBytes:  min(cmp.Or(max(0, l.FeatureBytes), 256<<20), math.MaxInt32-1),
		Features:      min(cmp.Or(max(0, l.Features), 50_000_000), math.MaxInt32),
	}
}

func (l Limits) checkExpansion(compressed, expanded int64) error {
	if expanded > l.ExpandedBytes {
		return fmt.Errorf("%w: the file expands to more than %d bytes; %s", ErrTooLarge, l.ExpandedBytes, fromDisk)
	}
	if (expanded-freeExpansion)/l.Expansion > compressed {
		return fmt.Errorf("%w: the file expands more than %d times over; %s", ErrTooLarge, l.Expansion, fromDisk)
	}
	return nil
}

// checkMemory catches compressed input of very many tiny features, which cost far more than their text.
func (l Limits) checkMemory(compressed, held int64) error {
	if most := max(1, l.Expansion/4); (held-freeExpansion)/most > compressed {
		return fmt.Errorf("%w: the features take more than %d times the file's size in memory; %s", ErrTooLarge, most, fromDisk)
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
	if m.count += int64(n); m.check != nil {
		err = cmp.Or(m.check(m.count), err)
	}
	m.err = err
	return n, err
}

func (j *job) progress(done, total int64) {
	if j.options.Progress != nil {
		j.options.Progress(done, total)
	}
}

// watch reports the progress of r, and keeps its errors apart from those of its content.
func (j *job) watch(r io.Reader, total int64) io.Reader {
	return &meter{r: r, explain: j.fail, check: func(count int64) error {
		j.progress(count, total)
		return nil
	}}
}

func (j *job) limitStream(r io.Reader) io.Reader {
	return &meter{r: r, check: func(count int64) error {
		if limit := j.options.Limits.StreamBytes; count > limit {
			return fmt.Errorf("%w: the input is more than %d bytes; compress it, or publish it from disk", ErrTooLarge, limit)
		}
		return nil
	}}
}
