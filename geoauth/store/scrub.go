package store

import (
	"context"
	"errors"
	"fmt"
)

// Scrub rehashes the current version, on disk and in memory, while queries and Sync go on. It returns
// the damage that it finds, which the next Sync repairs.
func (f *Follower) Scrub(ctx context.Context) error {
	s := f.store
	snap := s.acquire()
	if snap == nil {
		return nil
	}
	defer snap.Release()
	var faults []error
	judge := func(what string, object sum, err error) {
		if err == nil {
			return
		}
		now := s.acquire()
		if now == nil {
			return
		}
		defer now.Release()
		// A Sync may have moved on meanwhile, and rightly removed a file that the new version does not use.
		if now.digest.Files == snap.digest.Files || now.Object(object.String()) != nil {
			faults = append(faults, fmt.Errorf("%s: %w", what, err))
			f.update(func() { f.damaged[object] = true })
		}
	}
	judge("the manifest", snap.digest.Files, s.checkFile(snap.digest.Files))
	for name, file := range snap.manifest.segments {
		if err := ctx.Err(); err != nil {
			return err
		}
		err := s.checkFile(file.Sum)
		if err == nil {
			err = snap.mappings.check(file)
		}
		judge(fmt.Sprintf("layer %q", name), file.Sum, err)
	}
	return errors.Join(faults...)
}
