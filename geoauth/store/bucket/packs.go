package bucket

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/minio/minio-go/v7"

	"github.com/geoauth/gisd/geoauth/store"
)

const (
	// mostBases is for how many earlier versions a new object is packed. A mirror may have missed a push or two.
	mostBases = 3
	// An object with more parts than this is packed only against the last version, since its head waits for that.
	fewParts = 4
)

// recent holds the names of the manifests that were last pushed, the latest first.
type recent struct {
	mu    sync.Mutex
	names []string
}

// add also leases the version, which keeps its files at hand after a writer has removed them.
func (r *recent) add(snap *store.Snapshot) {
	snap.Lease()
	files := snap.Digest().Files
	name := hex.EncodeToString(files[:])
	r.mu.Lock()
	defer r.mu.Unlock()
	if !slices.Contains(r.names, name) {
		r.names = slices.Concat([]string{name}, r.names[:min(len(r.names), mostBases-1)])
	}
}

func (r *recent) list() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.names
}

// packNames returns the packs that the bucket should have of an object.
func (b *Bucket) packNames(snap *store.Snapshot, object string, isNew bool) []string {
	names := snap.PackNames(object, "")
	if !isNew {
		return names
	}
	bases := b.pushed.list()
	if len(names) > fewParts {
		bases = bases[:min(len(bases), 1)]
	}
	for _, base := range bases {
		names = append(names, snap.PackNames(object, base)...)
	}
	return names
}

// listPacks returns the names of each object's packs.
func (b *Bucket) listPacks(ctx context.Context) (map[string][]string, error) {
	packs := map[string][]string{}
	folder := b.prefix + store.PackFolder
	for info := range b.core.ListObjectsIter(ctx, b.name, minio.ListObjectsOptions{Prefix: folder, Recursive: true}) {
		if info.Err != nil {
			return nil, fmt.Errorf("listing %s: %w", folder, info.Err)
		}
		name := strings.TrimPrefix(info.Key, folder)
		if object, _, ok := strings.Cut(name, "-"); ok && isHash(object) {
			packs[object] = append(packs[object], name)
		}
	}
	return packs, ctx.Err()
}

// writePacks writes those of the named packs that are not present, and returns their bytes.
func (b *Bucket) writePacks(ctx context.Context, snap *store.Snapshot, names, present []string) (written int64, err error) {
	for _, name := range names {
		if slices.Contains(present, name) {
			continue
		}
		packed, err := snap.Pack(name)
		if errors.Is(err, store.ErrGone) { // mirrors do without it
			continue
		} else if err != nil {
			return written, fmt.Errorf("packing %s: %w", name, err)
		}
		// A pack is not named by its own hash, so a cache must ask before it uses one.
		o := minio.PutObjectOptions{CacheControl: "no-cache"}
		if err := b.write(ctx, store.PackFolder+name, bytes.NewReader(packed), int64(len(packed)), o); err != nil {
			return written, err
		}
		written += int64(len(packed))
	}
	return written, nil
}
