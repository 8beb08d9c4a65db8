package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth"
)

// moveTo makes head the store's version. The caller holds the lock.
func (f *Follower) moveTo(ctx context.Context, head signedHead) error {
	s := f.store
	var damaged map[sum]bool
	f.update(func() { damaged = maps.Clone(f.damaged) })
	sound := mappings{}
	defer sound.release()
	old := s.acquire()
	if old != nil {
		defer old.Release()
		for file := range old.mappings {
			if !damaged[file.Sum] {
				sound.share(old.mappings, file)
			}
		}
	}
	m, stored, err := f.manifest(ctx, head.Digest, old)
	if err != nil {
		return err
	}
	if err := f.makeRoom(old, m, head.Files); err != nil {
		return s.wrap(err)
	}
	if !stored {
		if err := s.writeFile(s.object(head.Files), m.text); err != nil {
			return s.wrap(err)
		}
	}
	for _, l := range m.Layers {
		if err := f.fetchLayer(ctx, l, old, sound); err != nil {
			return fmt.Errorf("layer %q: %w", l.Name, err)
		}
	}
	clear(f.arrived)
	clear(f.mispacked)
	if err := errors.Join(s.disk.SyncDir(s.objects()), s.disk.SyncDir(s.dir)); err != nil {
		return s.wrap(err)
	}
	snap, err := s.read(head.text, sound, false)
	if err != nil {
		return s.wrap(err)
	}
	defer snap.Release()
	if err := s.writeHead(snap); err != nil {
		return s.wrap(err)
	}
	f.newest = head
	s.sweep(snap)
	f.update(func() {
		maps.DeleteFunc(f.damaged, func(object sum, _ bool) bool { return damaged[object] })
		f.status.Repaired += len(damaged)
	})
	return nil
}

// fetchLayer puts a layer's segments in place, the oldest first, since a pack needs the labels that it links to.
func (f *Follower) fetchLayer(ctx context.Context, l layerFiles, old *Snapshot, sound mappings) error {
	packs := &unpacker{follower: f, layer: l, old: old, sound: sound}
	for _, file := range slices.Concat(l.Commits...) {
		if sound[file] != nil || f.arrived[file.Sum] {
			continue
		}
		if err := f.fetchSegment(ctx, file, packs); err != nil {
			return err
		}
		f.arrived[file.Sum] = true
	}
	return nil
}

// manifest returns the manifest that a digest names, and whether the store has it already.
func (f *Follower) manifest(ctx context.Context, digest geoauth.Digest, old *Snapshot) (m *manifest, stored bool, err error) {
	text, _ := f.store.disk.ReadFile(f.store.object(digest.Files))
	if m, err := parseManifest(text, digest); err == nil {
		return m, true, nil
	}
	if m, err := parseManifest(f.patchManifest(ctx, digest.Files, old), digest); err == nil {
		return m, false, nil
	}
	var fetched bytes.Buffer
	if _, err := f.download(ctx, &fetched, "objects/"+sum(digest.Files).String(), 0, maxManifest); err != nil {
		return nil, false, err
	}
	if m, err = parseManifest(fetched.Bytes(), digest); err != nil {
		return nil, false, fmt.Errorf("the upstream's version %d: %w", digest.Version, err)
	}
	return m, false, nil
}

// makeRoom removes what was fetched for other versions that never arrived whole.
func (f *Follower) makeRoom(old *Snapshot, next *manifest, files sum) error {
	s := f.store
	wanted := map[sum]bool{files: true}
	for _, file := range next.segments {
		wanted[file.Sum] = true
	}
	unwanted := func(object sum, _ bool) bool { return !wanted[object] }
	maps.DeleteFunc(f.arrived, unwanted)
	maps.DeleteFunc(f.mispacked, unwanted)
	// The head on disk is not the one in use if loading it failed, and it may not have been flushed.
	head, err := s.disk.ReadFile(s.head())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if _, digest, err := parseHead(head); err == nil && (old == nil || digest.Files != old.digest.Files) {
		text, err := s.disk.ReadFile(s.object(digest.Files))
		if err != nil && !isDamage(err) {
			return err
		}
		if m, err := parseManifest(text, digest); err == nil {
			wanted[digest.Files] = true
			for _, file := range m.segments {
				wanted[file.Sum] = true
			}
		}
	}
	if err := s.disk.SyncDir(s.dir); err != nil {
		return err
	}
	s.sweep(old, slices.Collect(maps.Keys(wanted))...)
	return nil
}
