package store

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth"
)

const temporaryPrefix = "partial-"

// Commit puts the transaction on disk as the next version, and ends it. It calls sign with a digest that
// lacks only its name and times. Without changes the version stays the same, and only its note is new.
// After an error the store holds the old version or, if only the last flush failed, the new one.
func (tx *Tx) Commit(sign func(geoauth.Digest) (note []byte, err error)) (geoauth.Digest, error) {
	if tx.unlock == nil {
		return geoauth.Digest{}, errors.New("the transaction has ended")
	}
	defer tx.Close()
	snap, text, err := tx.prepare(sign)
	if err != nil {
		return geoauth.Digest{}, err
	}
	defer snap.Release()
	if text != nil {
		err = tx.writeObjects(snap, text)
	}
	if err == nil {
		err = tx.store.writeHead(snap)
	}
	if err != nil {
		return geoauth.Digest{}, tx.store.wrap(err)
	}
	tx.end(func() { tx.store.sweep(snap) })
	return snap.digest, nil
}

// prepare returns the signed snapshot, and the text of its manifest if that is new.
func (tx *Tx) prepare(sign func(geoauth.Digest) ([]byte, error)) (*Snapshot, []byte, error) {
	m := &manifest{Format: manifestFormat, Layers: []layerFiles{}}
	for _, name := range slices.Sorted(maps.Keys(tx.layers)) {
		m.Layers = append(m.Layers, tx.layers[name])
		if tx.layers[name].History {
			m.Format = historyFormat
		}
	}
	if err := m.check(); err != nil {
		return nil, nil, err
	}
	snap, err := tx.store.assemble(m, tx.mappings, tx.base != nil && tx.base.lost != nil)
	if err != nil {
		return nil, nil, err
	}
	var text []byte
	want := geoauth.Digest{Root: snap.digest.Root}
	if tx.changed || tx.base == nil {
		text, err = json.Marshal(m)
		want.Version = tx.Version()
		want.Files = sha256.Sum256(text)
		m.text = text
	} else {
		m.text = tx.base.manifest.text
		want.Version = tx.base.digest.Version
		want.Files = tx.base.digest.Files
	}
	if err == nil {
		snap.note, err = sign(want)
	}
	if err == nil {
		snap.digest, err = geoauth.UnverifiedDigest(snap.note)
	}
	if got := snap.digest; err == nil && (got.Version != want.Version || got.Root != want.Root || got.Files != want.Files) {
		err = errors.New("the signed digest is not that of the transaction")
	}
	if err != nil {
		snap.Release()
		return nil, nil, err
	}
	return snap, text, nil
}

// writeObjects makes the new segments that snap uses, and its manifest, durable.
func (tx *Tx) writeObjects(snap *Snapshot, manifest []byte) error {
	s := tx.store
	for _, w := range tx.segments {
		if snap.mappings[w.segmentFile] == nil {
			continue
		}
		if err := w.place(); err != nil {
			return err
		}
	}
	if err := s.writeFile(s.object(snap.digest.Files), manifest); err != nil {
		return err
	}
	if err := s.disk.SyncDir(s.objects()); err != nil {
		return err
	}
	if tx.base == nil {
		return s.disk.SyncDir(s.dir) // the objects folder is new, and must be durable before a head that needs it
	}
	return nil
}

// writeHead makes snap the store's version. Readers of this process see it once it is durable.
func (s *Store) writeHead(snap *Snapshot) error {
	s.headMu.Lock()
	defer s.headMu.Unlock()
	if s.closed {
		return errClosed
	}
	if err := s.writeFile(s.head(), snap.Head()); err != nil {
		return err
	}
	// Other processes can see the new head from here on, so it stands even if the flush fails.
	err := s.disk.SyncDir(s.dir)
	snap.refs.Add(1)
	s.install(snap)
	if err != nil {
		return fmt.Errorf("version %d was written, but may not survive a power cut: %w", snap.digest.Version, err)
	}
	return nil
}

func (s *Store) temporary() string { return filepath.Join(s.objects(), temporaryPrefix+rand.Text()) }

// writeFile replaces the file at path atomically.
func (s *Store) writeFile(path string, data []byte) error {
	temporary := s.temporary()
	f, err := s.disk.Create(temporary)
	if err != nil {
		return err
	}
	if _, err := f.Write(data); err != nil {
		f.Close()
		return err
	}
	if err := syncAndClose(f); err != nil {
		return err
	}
	return s.disk.Rename(temporary, path)
}

// tidy sweeps when the last writer may have failed: it first makes sure of the head, which that writer
// may have replaced without flushing. The caller holds the lock.
func (s *Store) tidy() {
	s.headMu.Lock()
	err := s.load()
	snap := s.acquire()
	s.headMu.Unlock()
	if snap != nil {
		defer snap.Release()
	}
	if err == nil && s.disk.SyncDir(s.dir) == nil {
		s.sweep(snap)
	}
}

// sweep removes temporary files, and objects that the durable head does not use. Readers that have mapped
// them are not disturbed. What cannot be removed now is left to the next sweep. The caller holds the lock.
//
// It spares the objects that a mirror is about to use, whether they have arrived whole or in part.
func (s *Store) sweep(head *Snapshot, coming ...sum) {
	used := map[string]bool{}
	if head != nil {
		for name := range head.Objects() {
			used[name] = true
		}
	}
	for _, object := range coming {
		used[object.String()] = true
		used[temporaryPrefix+object.String()] = true
	}
	names, _ := s.disk.List(s.objects())
	for _, name := range names {
		var object sum
		isObject := object.UnmarshalText([]byte(name)) == nil
		// A file with any other name is not the store's.
		if !used[name] && (isObject || strings.HasPrefix(name, temporaryPrefix)) {
			_ = s.disk.Remove(filepath.Join(s.objects(), name))
		}
	}
}
