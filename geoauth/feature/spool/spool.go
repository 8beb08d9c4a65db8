// Package spool holds more features than fit in memory.
//
// A [Spool] is a list that is written once and read any number of times, from the front. It starts in
// memory, and moves to a temporary file when it outgrows its limit. Package ingest fills one, and a source publishes it.
package spool

import (
	"errors"
	"iter"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// batchSize is the number of features in a batch of a slice.
const batchSize = 4096

// A Spool is a list of features. Any number of goroutines may read it, as long as none adds to it.
type Spool struct {
	given  []feature.Feature // by [Of]; they come first
	blocks []block           // the full ones
	last   block             // the one that is being filled, which is always in memory

	count int
	size  int64

	dir    string
	memory int64
	held   int64   // by the blocks that are full
	file   *file   // nil until the blocks have outgrown memory
	older  []*file // in which [Spool.Rewrite] has left blocks
}

// New returns an empty spool. Once it takes more than memory bytes, it moves to a file in the folder dir,
// or in the system's temporary folder if dir is empty. The caller must close it.
func New(dir string, memory int64) *Spool { return &Spool{dir: dir, memory: memory} }

// Of returns a spool that holds the slice, without copying it.
func Of(features []feature.Feature) *Spool {
	s := &Spool{given: features, count: len(features)}
	for _, f := range features {
		s.size += textSize(f)
	}
	return s
}

func textSize(f feature.Feature) int64 { return int64(len(f.ID) + len(f.Properties) + len(f.Geometry)) }

// Len returns the number of features.
func (s *Spool) Len() int { return s.count }

// Size returns the bytes of their text.
func (s *Spool) Size() int64 { return s.size }

// Add appends a copy of f. An error is the disk's, and the spool is then of no use.
func (s *Spool) Add(f feature.Feature) error {
	s.last.add(f)
	s.count++
	s.size += textSize(f)
	if len(s.last.data) < blockSize {
		return nil
	}
	full := s.last
	s.last = block{}
	if err := s.push(full); err != nil {
		return err
	}
	if s.file != nil && cap(full.data) == blockRoom { // it has been written out
		s.last.data = full.data[:0]
	} else {
		s.last.data = make([]byte, 0, blockRoom)
	}
	return nil
}

// push appends a block. Once they have outgrown memory, all are moved to the file.
func (s *Spool) push(b block) (err error) {
	s.blocks = append(s.blocks, b)
	s.held += int64(cap(b.data))
	first := len(s.blocks) - 1
	if s.file == nil {
		if s.held <= s.memory {
			return nil
		}
		first = 0
		s.file, err = createFile(s.dir)
		if err != nil {
			return err
		}
	}
	for i := first; i < len(s.blocks); i++ {
		b := &s.blocks[i]
		if b.file != nil {
			continue
		}
		b.extent, err = s.file.append(b.data)
		if err != nil {
			return err
		}
		b.file = s.file
		b.data = nil
	}
	return nil
}

// Batches yields the features in order, some hundreds of kilobytes at a time. The caller may keep them, but
// must not change their text. A feature that is kept holds its whole batch in memory. An error ends the sequence.
func (s *Spool) Batches() iter.Seq2[[]feature.Feature, error] {
	return func(yield func([]feature.Feature, error) bool) {
		for batch := range slices.Chunk(s.given, batchSize) {
			if !yield(batch, nil) {
				return
			}
		}
		for _, b := range s.blocks {
			if batch, err := b.read(); !yield(batch, err) || err != nil {
				return
			}
		}
		if s.last.count > 0 {
			yield(s.last.read())
		}
	}
}

// Features returns all features at once, and so needs the memory for them.
func (s *Spool) Features() ([]feature.Feature, error) {
	if len(s.given) == s.count {
		return s.given, nil
	}
	features := make([]feature.Feature, 0, s.count)
	for batch, err := range s.Batches() {
		if err != nil {
			return nil, err
		}
		features = append(features, batch...)
	}
	return features, nil
}

// Close empties the spool and removes its file. Features that were read from it stay valid.
func (s *Spool) Close() error {
	var err error
	for _, f := range s.files() {
		err = errors.Join(err, f.close())
	}
	*s = Spool{dir: s.dir, memory: s.memory}
	return err
}

func (s *Spool) files() []*file {
	if s.file == nil {
		return s.older
	}
	return append(slices.Clip(s.older), s.file)
}
