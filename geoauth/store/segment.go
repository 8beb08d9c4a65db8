package store

import (
	"crypto/sha256"
	"errors"
	"hash"
	"io"
)

var (
	errSegmentClosed = errors.New("the segment is closed")
	errNoIDs         = errors.New("its segment numbers are used up: publish the layers into a new store")
)

type layerSink struct {
	tx    *Tx
	layer string
}

func (s layerSink) Create() (uint32, io.WriteCloser, error) {
	tx := s.tx
	tx.mu.Lock()
	defer tx.mu.Unlock()
	id, err := tx.nextID()
	if err != nil {
		return 0, nil, err
	}
	w := tx.store.newSegment(id, tx.store.temporary())
	w.layerSink = s
	tx.segments = append(tx.segments, w)
	return id, w, nil
}

// A segmentWriter hashes a segment as it is written. A large segment streams to a temporary file. A small
// one waits in memory for the commit, so it never reaches the disk if compaction has replaced it by then.
type segmentWriter struct {
	segmentFile
	layerSink // zero while the segment is staged
	store     *Store
	hash      hash.Hash
	data      []byte // a small segment
	path      string // for a large segment's temporary file
	file      file   // open while a large segment is written
	err       error  // what ended the writing: errSegmentClosed if all went well
	claimed   bool   // whether a Put or Update has counted it
	oldest    uint32 // as in [hashdag.LinkRecorder]
}

func (s *Store) newSegment(id uint32, path string) *segmentWriter {
	// Until it is known to be otherwise, the segment may link to any older one.
	return &segmentWriter{segmentFile: segmentFile{ID: id}, store: s, hash: sha256.New(), path: path, oldest: 1}
}

func (w *segmentWriter) RecordLinks(oldest uint32) { w.oldest = oldest }

func (w *segmentWriter) isLarge() bool { return w.Size > smallObject }

func (w *segmentWriter) Write(p []byte) (int, error) {
	if w.err != nil {
		return 0, w.err
	}
	w.hash.Write(p)
	w.Size += int64(len(p))
	if !w.isLarge() {
		w.data = append(w.data, p...)
	} else if err := w.stream(p); err != nil {
		return 0, w.fail(err)
	}
	return len(p), nil
}

func (w *segmentWriter) fail(err error) error {
	w.err = w.store.wrap(err)
	return w.err
}

func (w *segmentWriter) stream(p []byte) error {
	if w.file == nil {
		f, err := w.store.disk.Create(w.path)
		if err != nil {
			return err
		}
		w.file = f
		if _, err := f.Write(w.data); err != nil {
			return err
		}
		w.data = nil
	}
	_, err := w.file.Write(p)
	return err
}

func (w *segmentWriter) Close() error {
	if err := w.flush(); err != nil {
		return err
	}
	return w.enter()
}

// flush ends the writing, and makes a large segment durable under its temporary name.
func (w *segmentWriter) flush() error {
	if w.err != nil {
		return w.err
	}
	w.hash.Sum(w.Sum[:0])
	if f := w.file; f != nil {
		w.file = nil
		if err := syncAndClose(f); err != nil {
			return w.fail(err)
		}
	}
	return nil
}

// enter lets the transaction read a segment that has been flushed.
func (w *segmentWriter) enter() error {
	var unmap func()
	data := w.data
	if w.isLarge() {
		err := w.name()
		if err == nil {
			data, unmap, err = w.store.disk.Map(w.store.object(w.Sum), w.Size)
		}
		if err != nil {
			return w.fail(err)
		}
	}
	w.tx.mu.Lock()
	defer w.tx.mu.Unlock()
	w.err = errSegmentClosed
	w.tx.mappings[w.segmentFile] = newMapping(w.ID, data, unmap)
	return nil
}

// name gives a large segment its lasting name before it is mapped, since Windows neither renames nor replaces
// a mapped file. If the transaction is abandoned, the sweep removes it.
func (w *segmentWriter) name() error {
	s := w.store
	w.tx.mu.Lock() // another segment may have the same content
	defer w.tx.mu.Unlock()
	if s.checkFile(w.Sum) == nil {
		_ = s.disk.Remove(w.path) // or the sweep does
		return nil
	}
	return s.disk.Rename(w.path, s.object(w.Sum))
}

// place puts a closed segment on disk, where a large one is already.
func (w *segmentWriter) place() error {
	if w.isLarge() {
		return nil
	}
	return w.store.writeFile(w.store.object(w.Sum), w.data)
}

func (w *segmentWriter) abandon() {
	if w.file != nil {
		w.file.Close()
		w.file = nil
	}
}
