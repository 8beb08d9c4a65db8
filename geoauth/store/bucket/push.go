package bucket

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
)

// Pushed counts what a [Bucket.Push] did to the bucket's objects.
type Pushed struct {
	Written, Removed int
	Bytes            int64 // written, with those of packs
	// Unguarded says that the service has no conditional writes. The head was then read just before and just
	// after it was written, which misses a push that writes between the first read and the write.
	Unguarded bool
}

// Push writes the objects of a version that the bucket lacks, their packs, and then its head, so that a failure
// at any point leaves the old version or the new one. It refuses to replace a newer version, a different one of
// the same number, or a head that changes meanwhile. Last it removes the objects that have been out of use
// for longer than keep, which gives followers that long to finish with them. Their packs go with them.
func (b *Bucket) Push(ctx context.Context, snap *store.Snapshot, keep time.Duration) (p Pushed, err error) {
	head, err := b.readHead(ctx)
	if err != nil {
		return p, err
	}
	newer, err := supersedes(snap.Digest(), head.text)
	if err != nil {
		return p, err
	}
	present, err := b.list(ctx)
	if err != nil {
		return p, err
	}
	packs, err := b.listPacks(ctx)
	if err != nil {
		return p, err
	}
	for name, size := range snap.Objects() {
		isNew := present[name] != size
		if isNew {
			if err := b.writeObject(ctx, snap, name); err != nil {
				return p, err
			}
			p.Written++
			p.Bytes += size
		}
		written, err := b.writePacks(ctx, snap, b.packNames(snap, name, isNew), packs[name])
		p.Bytes += written
		if err != nil {
			return p, err
		}
		delete(present, name)
		delete(packs, name)
	}
	if newer {
		p.Unguarded, err = b.replaceHead(ctx, head, snap.Head())
		if err != nil {
			return p, err
		}
	}
	b.pushed.add(snap)
	p.Removed, err = b.retire(ctx, unusedFiles(present, packs), keep)
	return p, err
}

// supersedes reports whether d should replace the bucket's head, which is nil if it has none.
func supersedes(d geoauth.Digest, head []byte) (bool, error) {
	if head == nil {
		return true, nil
	}
	const anew = "push to another prefix, or delete the bucket's file head to start anew"
	switch old, err := store.HeadDigest(head); {
	case err != nil:
		return false, fmt.Errorf("the bucket's head: %w: %s", err, anew)
	case old.Name != d.Name && old.Root != d.Root: // a change of keys keeps the root
		return false, fmt.Errorf("the bucket holds the store of %.80q: %s", old.Name, anew)
	case old.Version > d.Version:
		return false, fmt.Errorf("%w: the bucket has version %d, and the store only %d", geoauth.ErrRolledBack, old.Version, d.Version)
	case old.Version == d.Version && (old.Root != d.Root || old.Files != d.Files):
		return false, fmt.Errorf("%w: the bucket's version %d is not the store's", store.ErrFork, d.Version)
	case old.Version < d.Version || d.Issued.After(old.Issued):
		return true, nil
	default:
		// An earlier time stamp replaces only one in the future, which came from a wrong clock.
		return d.Issued.Before(old.Issued) && old.Issued.After(time.Now()), nil
	}
}

// list returns the size of each object. Files with other names are not the store's, and are left alone.
func (b *Bucket) list(ctx context.Context) (map[string]int64, error) {
	sizes := map[string]int64{}
	folder := b.prefix + "objects/"
	for info := range b.core.ListObjectsIter(ctx, b.name, minio.ListObjectsOptions{Prefix: folder, Recursive: true}) {
		if info.Err != nil {
			return nil, fmt.Errorf("listing %s: %w", folder, info.Err)
		}
		name := strings.TrimPrefix(info.Key, folder)
		if isHash(name) {
			sizes[name] = info.Size
		}
	}
	return sizes, ctx.Err()
}

func isHash(name string) bool {
	hash, err := hex.DecodeString(name)
	return err == nil && len(hash) == sha256.Size
}

// writeObject rehashes an object first: once in the bucket, it is never written again.
func (b *Bucket) writeObject(ctx context.Context, snap *store.Snapshot, name string) error {
	content := snap.Object(name)
	hash := sha256.New()
	if content != nil {
		if _, err := io.Copy(hash, content); err != nil {
			return err
		}
	}
	if hex.EncodeToString(hash.Sum(nil)) != name {
		return fmt.Errorf("%w: objects/%s does not have the signed hash; `gisd audit` names its layer", store.ErrDamaged, name)
	}
	return b.write(ctx, "objects/"+name, snap.Object(name), content.Size(), minio.PutObjectOptions{CacheControl: "public, max-age=31536000, immutable"})
}

// A ledger is the file retired, which says since when each object has been out of use. A bucket records
// only when an object was written. Losing the ledger merely postpones removals.
type ledger struct {
	Format int                  `json:"format"`
	Since  map[string]time.Time `json:"since"`
}

// unusedFiles returns the files of each unused object. Packs may be there without their object, if a push
// that knows none has removed it.
func unusedFiles(objects map[string]int64, packs map[string][]string) map[string][]string {
	files := map[string][]string{}
	for object, names := range packs {
		for _, name := range names {
			files[object] = append(files[object], store.PackFolder+name)
		}
	}
	for object := range objects {
		files[object] = append(files[object], "objects/"+object)
	}
	return files
}

func (b *Bucket) retire(ctx context.Context, unused map[string][]string, keep time.Duration) (removed int, err error) {
	text, _, err := b.read(ctx, "retired")
	if err != nil {
		return 0, fmt.Errorf("reading the bucket's list of retired objects: %w", err)
	}
	var old ledger
	if json.Unmarshal(text, &old) != nil || old.Format != 1 {
		old = ledger{}
	}
	now := time.Now()
	next := ledger{Format: 1, Since: map[string]time.Time{}}
	for name, files := range unused {
		since, ok := old.Since[name]
		if !ok {
			since = now
		}
		if now.Sub(since) < keep {
			next.Since[name] = since
			continue
		}
		for _, file := range files {
			if err := b.core.RemoveObject(ctx, b.name, b.prefix+file, minio.RemoveObjectOptions{}); err != nil {
				return removed, fmt.Errorf("removing an unused object: %w", err)
			}
		}
		removed++
	}
	if maps.EqualFunc(old.Since, next.Since, time.Time.Equal) {
		return removed, nil
	}
	if text, err = json.Marshal(next); err != nil {
		return removed, err
	}
	return removed, b.write(ctx, "retired", bytes.NewReader(text), int64(len(text)), minio.PutObjectOptions{ContentType: "application/json"})
}
