package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/geoauth/gisd/geoauth"
)

// ErrFork means that two different digests have been signed under one version number.
var ErrFork = errors.New("two different digests have one version number")

// A Follower keeps a store level with an upstream that it does not trust. It holds at most its current
// version and one that is arriving, and both are signed, so the upstream cannot fill its disk.
// It is safe for concurrent use.
type Follower struct {
	store      *Store
	upstream   Upstream
	keys       []geoauth.PublicKey
	stallLimit time.Duration
	fetched    atomic.Int64

	syncing   sync.Mutex   // guards the next three
	newest    signedHead   // the newest that the store has had, kept here so that damage to the file allows no rollback
	arrived   map[sum]bool // segments of the coming version that are in place
	mispacked map[sum]bool // segments of the coming version whose packs gave other bytes

	mu      sync.Mutex
	status  Status
	damaged map[sum]bool // objects that the next Sync fetches again
}

// Status is how a [Follower] is doing.
type Status struct {
	Offered  uint64    // the version of the upstream's last validly signed head
	Level    time.Time // when the store was last known to have all that the upstream had, or else opened
	Fetched  int64     // bytes as they were sent, packed or not, in all
	Failures int64     // of Sync
	Damaged  int       // files that await repair
	Repaired int       // files that were damaged and no longer are, in all
	Forked   bool      // whether it has met [ErrFork]
}

// Follow opens the store in a folder, which it makes if it is missing, as a mirror of the source that has
// the keys. A damaged store opens too, and [Follower.Sync] mends it. The caller must close [Follower.Store].
func Follow(dir string, upstream Upstream, keys []geoauth.PublicKey) (*Follower, error) {
	return follow(systemDisk(), dir, upstream, keys)
}

func follow(d disk, dir string, upstream Upstream, keys []geoauth.PublicKey) (*Follower, error) {
	s := newStore(d, dir, true)
	f := &Follower{store: s, upstream: upstream, keys: slices.Clone(keys), stallLimit: stallLimit,
		arrived: map[sum]bool{}, mispacked: map[sum]bool{}, damaged: map[sum]bool{}, status: Status{Level: s.opened}}
	err := d.MkdirAll(s.objects())
	if err == nil {
		_, err = f.upToDate()
	}
	if err != nil {
		return nil, s.wrap(err)
	}
	_ = s.load() // what cannot be loaded is fetched again
	return f, nil
}

// Store returns the store to answer from.
func (f *Follower) Store() *Store { return f.store }

// Status returns the follower's state now.
func (f *Follower) Status() Status {
	f.mu.Lock()
	defer f.mu.Unlock()
	status := f.status
	status.Fetched = f.fetched.Load()
	status.Damaged = len(f.damaged)
	return status
}

func (f *Follower) update(change func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	change()
}

// A signedHead is a file head whose signature is valid. The zero value is older than any.
type signedHead struct {
	text []byte
	geoauth.Digest
}

func (h signedHead) after(other signedHead) bool {
	return h.Version > other.Version || h.Version == other.Version && h.Issued.After(other.Issued)
}

// upToDate raises f.newest to the head on disk, and reports whether f.newest is on disk and in use, with all its segments.
func (f *Follower) upToDate() (bool, error) {
	text, err := f.store.disk.ReadFile(f.store.head())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false, err
	}
	digest, err := openHead(text, f.keys)
	switch onDisk := (signedHead{text, digest}); {
	case onDisk.after(f.newest):
		f.newest = onDisk
	// Following would erase a store that is not this source's. Any other fault of the head is damage.
	case f.newest.text == nil && errors.Is(err, geoauth.ErrOtherKey):
		return false, fmt.Errorf("%w; add that key if it is the source's old one, or follow into an empty folder", err)
	case f.newest.text == nil && errors.Is(err, ErrFormat):
		return false, err
	}
	snap := f.store.acquire()
	if snap == nil {
		return false, nil
	}
	defer snap.Release()
	return bytes.Equal(text, f.newest.text) && bytes.Equal(text, snap.Head()) && snap.lost == nil, nil
}

// Sync moves the store to the upstream's version if that is newer, takes a newer time stamp, and replaces
// damaged files. Readers switch once everything is checked and on disk. After an error they keep their
// version, and the next Sync goes on from what has arrived.
func (f *Follower) Sync(ctx context.Context) error {
	f.syncing.Lock()
	defer f.syncing.Unlock()
	var err error
	// An object that is gone has most likely given way to a newer version, which is worth trying at once.
	for range 3 {
		err = f.sync(ctx)
		if !errors.Is(err, fs.ErrNotExist) {
			break
		}
	}
	if err != nil {
		f.update(func() { f.status.Failures++ })
	}
	return err
}

func (f *Follower) sync(ctx context.Context) error {
	asked := time.Now()
	offered, err := f.offer(ctx)
	if err != nil {
		return err
	}
	unlock, err := f.store.lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	upToDate, err := f.upToDate()
	switch held := f.newest; {
	case err != nil:
		return f.store.wrap(err)
	case offered.Version < held.Version:
		return fmt.Errorf("%w: the upstream offers version %d, and this mirror stays at %d", geoauth.ErrRolledBack, offered.Version, held.Version)
	case offered.Version == held.Version && (offered.Root != held.Root || offered.Files != held.Files):
		return f.reportFork(held, offered)
	case offered.after(held):
		err = f.moveTo(ctx, offered)
	case !upToDate || f.Status().Damaged > 0:
		err = f.moveTo(ctx, held)
	}
	if err == nil {
		f.update(func() { f.status.Level = asked })
	}
	return err
}

func (f *Follower) offer(ctx context.Context) (signedHead, error) {
	var text bytes.Buffer
	if _, err := f.download(ctx, &text, "head", 0, maxHead); err != nil {
		return signedHead{}, err
	}
	digest, err := openHead(text.Bytes(), f.keys)
	if err == nil && digest.Issued.After(time.Now()) {
		// A time stamp from a wrong clock would outrank every correct one after it.
		_, err = geoauth.Trust{Keys: f.keys}.Open(text.Bytes()[len(headLine):])
	}
	if err != nil {
		return signedHead{}, fmt.Errorf("the upstream's head: %w", err)
	}
	f.update(func() { f.status.Offered = digest.Version })
	return signedHead{text.Bytes(), digest}, nil
}

// reportFork saves both heads, which prove to anyone what the key has signed.
func (f *Follower) reportFork(held, offered signedHead) error {
	f.update(func() { f.status.Forked = true })
	path := filepath.Join(f.store.dir, "fork")
	_, err := f.store.disk.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = f.store.writeFile(path, slices.Concat(held.text, offered.text))
	}
	return errors.Join(fmt.Errorf("%w, %d: this mirror has the root %x, and the upstream offers %x; the first such pair is saved in %s",
		ErrFork, held.Version, held.Root, offered.Root, path), err)
}
