package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// lookEvery bounds how long readers overlook a version that another process wrote. It is shorter than
// starting a program takes, so a query that follows a publish in a script sees it.
const lookEvery = 2 * time.Millisecond

var (
	// ErrEmpty means that nothing has been published into the store yet.
	ErrEmpty = errors.New("the store holds no version yet")
	// ErrGone means that a version is not, or is no longer, kept.
	ErrGone = errors.New("the version is not kept")
	// ErrConflict means that the store is not at the version that a writer required.
	ErrConflict = errors.New("the store is at another version")
	// ErrNoLayer means that a writer named a layer that the store does not have.
	ErrNoLayer = errors.New("no such layer")
	// ErrFormat means that a later release wrote the store.
	ErrFormat = errors.New("the store's format needs a newer gisd")
	// ErrDamaged means that a file of the store is not what was written.
	ErrDamaged = hashdag.ErrDamaged

	errClosed = errors.New("the store is closed")
)

// A Store is an open folder of versions. It is safe for concurrent use.
type Store struct {
	dir       string
	disk      disk
	opened    time.Time
	allowLost bool // whether a version that has lost segments is loaded all the same

	current atomic.Pointer[Snapshot] // holds a reference; nil while empty and once closed
	looked  atomic.Int64             // when a reader last looked at the head, since opened

	headMu sync.Mutex // held from reading or writing the head until current agrees with it
	closed bool       // guarded by headMu and mu

	writer     chan struct{} // full while a Tx is open
	swept      bool          // guarded by writer
	reservedID uint32        // the last that a rewrite has set aside; guarded by writer

	limits   limits
	staging  staging
	rewrites rewrites

	mu     sync.Mutex
	kept   map[uint64]*Snapshot // each holds a reference
	leases []lease              // from the least recently used to the most
}

// Open opens the store in a folder that exists, and may be empty. Reading needs no right to write there.
func Open(dir string) (*Store, error) { return open(systemDisk(), dir, false) }

// Create is like [Open] for a writer: it makes the folder if it is missing, and opens a store that has
// lost a segment, so that the layer can be replaced.
func Create(dir string) (*Store, error) { return open(systemDisk(), dir, true) }

func newStore(d disk, dir string, allowLost bool) *Store {
	return &Store{
		dir: dir, disk: d, opened: time.Now(), allowLost: allowLost, limits: defaultLimits,
		writer: make(chan struct{}, 1), kept: map[uint64]*Snapshot{},
	}
}

func open(d disk, dir string, create bool) (*Store, error) {
	s := newStore(d, dir, create)
	if create {
		if err := d.MkdirAll(dir); err != nil {
			return nil, s.wrap(err)
		}
	} else if _, err := d.List(dir); err != nil {
		return nil, s.wrap(err)
	}
	if err := s.load(); err != nil {
		return nil, s.wrap(err)
	}
	return s, nil
}

func (s *Store) head() string           { return filepath.Join(s.dir, "head") }
func (s *Store) objects() string        { return filepath.Join(s.dir, "objects") }
func (s *Store) object(name sum) string { return filepath.Join(s.dir, "objects", name.String()) }
func (s *Store) wrap(err error) error   { return fmt.Errorf("store %s: %w", s.dir, err) }

// Dir returns the store's folder.
func (s *Store) Dir() string { return s.dir }

// Close lets go of every version. Snapshots stay readable until they are released.
func (s *Store) Close() {
	s.headMu.Lock()
	defer s.headMu.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	if old := s.current.Swap(nil); old != nil {
		old.Release()
	}
	for version := range s.kept {
		s.forget(version)
	}
	s.endLeases(func(lease) bool { return true })
}

// Current returns the newest version, or [ErrEmpty]. The caller must release it. Current never waits for
// a writer, and stays with the version that it has if a newer one cannot be loaded.
func (s *Store) Current() (*Snapshot, error) {
	now := int64(time.Since(s.opened))
	last := s.looked.Load()
	// Of the readers that find a look due, only the one that wins the swap reads the head, and only if no writer has it.
	mustLook := now-last > int64(lookEvery) && s.looked.CompareAndSwap(last, now)
	if mustLook && s.headMu.TryLock() {
		_ = s.load() // Refresh reports it
		s.headMu.Unlock()
	}
	if snap := s.acquire(); snap != nil {
		return snap, nil
	}
	return nil, ErrEmpty
}

// acquire returns the current version with a reference for the caller, or nil. It tries again if that version
// is replaced and freed between the two steps.
func (s *Store) acquire() *Snapshot {
	for {
		if snap := s.current.Load(); snap == nil || snap.acquire() {
			return snap
		}
	}
}

// Refresh loads the version on disk if it is new, or reports why it cannot, and lets go of versions
// whose time is up. A server calls it now and then, so that an idle one holds no old files.
func (s *Store) Refresh() error {
	s.headMu.Lock()
	defer s.headMu.Unlock()
	s.expire(time.Now())
	if err := s.load(); err != nil {
		return s.wrap(err)
	}
	if snap := s.current.Load(); snap != nil && snap.lost != nil {
		return s.wrap(snap.lost[0])
	}
	return nil
}

// load makes current agree with the head. The caller holds headMu.
func (s *Store) load() error {
	if s.closed {
		return errClosed
	}
	var tried []byte
	var failure error
	for {
		old := s.current.Load()
		head, err := s.disk.ReadFile(s.head())
		if errors.Is(err, fs.ErrNotExist) && old == nil {
			return nil
		} else if err != nil {
			return err
		}
		// A writer removes objects only after it has replaced the head that names them. So a failure
		// is real if the head is unchanged, and otherwise the new head is the one to load.
		confirmed := failure != nil && bytes.Equal(head, tried)
		if confirmed && (!s.allowLost || !isDamage(failure)) {
			return failure
		}
		// This compares head with old.Head() without allocating, since readers come here every few milliseconds.
		if old != nil && len(head) == len(headLine)+len(old.note) && bytes.HasSuffix(head, old.note) {
			return nil
		}
		var known mappings
		if old != nil {
			known = old.mappings
		}
		snap, err := s.read(head, known, confirmed)
		if err == nil {
			s.install(snap)
		}
		if err == nil || confirmed {
			return err
		}
		tried, failure = head, err
	}
}

// read loads the version that head names, sharing the known segments.
func (s *Store) read(head []byte, known mappings, allowLost bool) (*Snapshot, error) {
	note, digest, err := parseHead(head)
	if err != nil {
		return nil, err
	}
	text, err := s.disk.ReadFile(s.object(digest.Files))
	if err != nil {
		return nil, fmt.Errorf("the manifest: %w", err)
	}
	m, err := parseManifest(text, digest)
	if err != nil {
		return nil, err
	}
	snap, err := s.assemble(m, known, allowLost)
	if err != nil {
		return nil, err
	}
	if snap.digest.Root != digest.Root {
		snap.Release()
		return nil, fmt.Errorf("%w: its layers do not hash to the signed root", ErrDamaged)
	}
	snap.note, snap.digest = note, digest
	return snap, nil
}
