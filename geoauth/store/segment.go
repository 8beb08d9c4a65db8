package store

import (
	"crypto/sha256"
	"errors"
	"hash"
	"io"
)

var errSegmentClosed = errors.New("the segment is closed")

type layerSink struct {
	tx    *Tx
	layer string
}

func (s layerSink) Create() (uint32, io.WriteCloser, error) {
	tx := s.tx
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if tx.lastID+1 == directoryID {
		return 0, nil, tx.store.wrap(errors.New("its segment numbers are used up: publish the layers into a new store"))
	}
	tx.lastID++
	w := &segmentWriter{segmentFile: segmentFile{ID: tx.lastID}, layerSink: s, hash: sha256.New()}
	tx.segments = append(tx.segments, w)
	return w.ID, w, nil
}

// A segmentWriter hashes a segment as it is written. A large segment streams to a temporary file. A small
// one waits in memory for the commit, so it never reaches the disk if compaction has replaced it by then.
type segmentWriter struct {
	segmentFile
	layerSink
	hash    hash.Hash
	data    []byte // a small segment
	path    string // a large segment's temporary file
	file    file   // open while a large segment is written
	err     error  // what ended the writing: errSegmentClosed if all went well
	claimed bool   // whether a Put or Update has counted it
}

func (w *segmentWriter) Write(p []byte) (int, error) {
	if w.err != nil {
		return 0, w.err
	}
	w.hash.Write(p)
	w.Size += int64(len(p))
	if w.Size <= smallObject {
		w.data = append(w.data, p...)
	} else if err := w.stream(p); err != nil {
		w.err = w.tx.store.wrap(err)
		return 0, w.err
	}
	return len(p), nil
}

func (w *segmentWriter) stream(p []byte) error {
	if w.path == "" {
		path := w.tx.store.temporary()
		f, err := w.tx.store.disk.Create(path)
		if err != nil {
			return err
		}
		w.path = path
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
	if w.err != nil {
		return w.err
	}
	w.hash.Sum(w.Sum[:0])
	var unmap func()
	data := w.data
	if f := w.file; f != nil {
		w.file = nil
		err := syncAndClose(f)
		if err == nil {
			err = w.name()
		}
		if err == nil {
			data, unmap, err = w.tx.store.disk.Map(w.tx.store.object(w.Sum), w.Size)
		}
		if err != nil {
			w.err = w.tx.store.wrap(err)
			return w.err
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
	s := w.tx.store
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
	if w.path != "" {
		return nil
	}
	return w.tx.store.writeFile(w.tx.store.object(w.Sum), w.data)
}

func (w *segmentWriter) abandon() {
	if w.file != nil {
		w.file.Close()
		w.file = nil
	}
}
