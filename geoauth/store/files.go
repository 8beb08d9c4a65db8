package store

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"runtime/debug"
)

// Head returns the content of the version's file head.
func (s *Snapshot) Head() []byte { return append([]byte(headLine), s.note...) }

// Objects yields the name and the size of each of the version's files in the folder objects, once.
func (s *Snapshot) Objects() iter.Seq2[string, int64] {
	return func(yield func(string, int64) bool) {
		seen := map[sum]bool{}
		for _, f := range s.manifest.segments {
			if !seen[f.Sum] && !yield(f.Sum.String(), f.Size) {
				return
			}
			seen[f.Sum] = true
		}
		yield(sum(s.digest.Files).String(), int64(len(s.manifest.text)))
	}
}

// Object returns the content of one of [Snapshot.Objects], or nil if the version does not have it.
// It is valid until the snapshot is released, even if a writer removes the file. It has not been rehashed.
func (s *Snapshot) Object(name string) *io.SectionReader {
	var object sum
	if object.UnmarshalText([]byte(name)) != nil {
		return nil
	}
	if object == s.digest.Files {
		return guard(s.manifest.text)
	}
	for _, f := range s.manifest.segments {
		if f.Sum == object && s.mappings[f] != nil {
			return guard(s.mappings[f].data)
		}
	}
	return nil
}

// guarded reads mapped memory, which faults if its file has been cut short or its disk fails.
type guarded []byte

func guard(data []byte) *io.SectionReader {
	return io.NewSectionReader(guarded(data), 0, int64(len(data)))
}

func (g guarded) ReadAt(p []byte, at int64) (n int, err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			err = fmt.Errorf("%w: a file cannot be read to its end", ErrDamaged)
		}
	}()
	return bytes.NewReader(g).ReadAt(p, at)
}

// isDamage tells a file that is gone or wrong from a failure to get at it.
func isDamage(err error) bool { return errors.Is(err, ErrDamaged) || errors.Is(err, fs.ErrNotExist) }

func checkHash(content io.Reader, want sum) error {
	h := sha256.New()
	if _, err := io.Copy(h, content); err != nil {
		return err
	}
	if sum(h.Sum(nil)) != want {
		return fmt.Errorf("%w: objects/%s does not have the signed hash", ErrDamaged, want)
	}
	return nil
}

// check rehashes a segment as it is in memory.
func (ms mappings) check(f segmentFile) error {
	if ms[f] == nil {
		return fmt.Errorf("%w: objects/%s is missing", ErrDamaged, f.Sum)
	}
	return checkHash(guard(ms[f].data), f.Sum)
}

// checkFile rehashes an object as it is on disk.
func (s *Store) checkFile(object sum) error {
	f, err := s.disk.Open(s.object(object))
	if err != nil {
		return err
	}
	defer f.Close()
	return checkHash(f, object)
}
