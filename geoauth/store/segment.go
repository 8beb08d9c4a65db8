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
	var unmap func()
	data := w.data
	if f := w.file; f != nil {
		w.file = nil
		err := syncAndClose(f)
		if err == nil {
			data, unmap, err = w.tx.store.disk.Map(w.path, w.Size)
		}
		if err != nil {
			w.err = w.tx.store.wrap(err)
			return w.err
		}
	}
	w.hash.Sum(w.Sum[:0])
	w.tx.mu.Lock()
	defer w.tx.mu.Unlock()
	w.err = errSegmentClosed
	w.tx.mappings[w.segmentFile] = newMapping(w.ID, data, unmap)
	return nil
}

// place gives a closed segment its lasting name.
func (w *segmentWriter) place() error {
	s := w.tx.store
	if w.path == "" {
		return s.writeFile(s.object(w.Sum), w.data)
	}
	return s.disk.Rename(w.path, s.object(w.Sum))
}

func (w *segmentWriter) abandon() {
	if w.file != nil {
		w.file.Close()
		w.file = nil
	}
}
