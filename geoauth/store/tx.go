package store

import (
	"context"
	"fmt"
	"path/filepath"
	"sync"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Tx prepares the next version. A store has one at a time, across all processes. Its Sinks and Space
// are safe for concurrent use; its other methods are for one goroutine.
type Tx struct {
	store   *Store
	base    *Snapshot // nil if the store is empty
	unlock  func()    // nil once closed
	layers  map[string]layerFiles
	changed bool
	skipTo  uint64 // unless zero, the number of the next version
	memory  int64  // for rewrites; zero is no limit

	mu       sync.Mutex
	lastID   uint32
	segments []*segmentWriter // by id
	mappings mappings         // the base's segments, and the closed ones of this transaction
}

// Begin waits until no other writer is at work, and starts from the newest version.
// The caller must close the transaction.
func (s *Store) Begin(ctx context.Context) (*Tx, error) {
	unlock, err := s.lock(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.prepareToWrite(); err != nil {
		unlock()
		return nil, s.wrap(err)
	}
	tx := &Tx{store: s, base: s.acquire(), unlock: unlock, layers: map[string]layerFiles{}, mappings: mappings{}}
	if tx.base != nil {
		for _, l := range tx.base.manifest.Layers {
			tx.layers[l.Name] = l
		}
		for _, f := range tx.base.manifest.segments {
			tx.mappings.share(tx.base.mappings, f)
		}
		tx.lastID = max(tx.base.manifest.lastID(), s.reservedID)
	}
	return tx, nil
}

// lock shuts out other writers, in this process and in others.
func (s *Store) lock(ctx context.Context) (unlock func(), err error) {
	select {
	case s.writer <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	release, err := s.disk.Lock(ctx, filepath.Join(s.dir, "lock"))
	if err != nil {
		<-s.writer
		return nil, s.wrap(err)
	}
	return func() {
		release()
		<-s.writer
	}, nil
}

// prepareToWrite loads what other processes wrote, and the first time sweeps the folder. The caller holds the lock.
func (s *Store) prepareToWrite() error {
	s.headMu.Lock()
	err := s.load()
	s.headMu.Unlock()
	if err == nil && !s.swept {
		// What a killed writer left may be the very space that this one needs.
		err = s.disk.MkdirAll(s.objects())
		s.tidy()
		s.sweepStaged()
		s.swept = err == nil
	}
	return err
}

// Base returns the version that the transaction starts from, or nil if the store is empty.
// It is valid until the transaction ends, and the caller must not release it.
func (tx *Tx) Base() *Snapshot { return tx.base }

// Version returns the number that a commit with changes will have.
func (tx *Tx) Version() uint64 {
	if tx.base == nil {
		return 1
	}
	return max(tx.base.digest.Version+1, tx.skipTo)
}

// SkipTo gives the next version a higher number than it would have, even if nothing else changes.
func (tx *Tx) SkipTo(version uint64) error {
	if tx.base == nil {
		return ErrEmpty
	} else if version < tx.Version() {
		return fmt.Errorf("%w: it has reached version %d already", ErrConflict, tx.Version()-1)
	}
	tx.skipTo = version
	tx.changed = true
	return nil
}

// Require returns [ErrConflict] unless the transaction starts from the given version.
func (tx *Tx) Require(version uint64) error {
	if at := tx.Version() - 1; at != version {
		return fmt.Errorf("%w: version %d, not %d", ErrConflict, at, version)
	}
	return nil
}

// Layer returns the root of a layer as the transaction has it so far, or [ErrNoLayer].
func (tx *Tx) Layer(name string) (hashdag.Link, error) {
	l, ok := tx.layers[name]
	if !ok {
		return hashdag.Link{}, fmt.Errorf("%w: %q", ErrNoLayer, name)
	}
	return l.link(), nil
}

// Sink takes the new nodes of one layer. They may link to that layer's nodes, and to no other's.
func (tx *Tx) Sink(layer string) hashdag.Sink { return layerSink{tx, layer} }

// Space returns the base version's segments and those that the transaction has closed so far.
// It is valid until the transaction ends.
func (tx *Tx) Space() *hashdag.Space {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	return tx.mappings.space()
}

// Put adds or replaces a layer. Every node under root must have been written to the layer's Sink since
// its last Put or Update, by Writers that are now closed.
func (tx *Tx) Put(name string, root hashdag.Link) error {
	return tx.extend(layerFiles{Name: name}, root)
}

// Update is like [Tx.Put] for a root that also links to nodes that the layer already had.
// It may move the layer's nodes, so ask [Tx.Layer] and [Tx.Space] again before reading on.
func (tx *Tx) Update(name string, root hashdag.Link) error {
	if _, err := tx.Layer(name); err != nil {
		return err
	}
	if err := tx.extend(tx.layers[name], root); err != nil {
		return err
	}
	return tx.compact(name)
}

// Delete removes a layer, or returns [ErrNoLayer].
func (tx *Tx) Delete(name string) error {
	if _, err := tx.Layer(name); err != nil {
		return err
	}
	delete(tx.layers, name)
	tx.changed = true
	return nil
}

// claim returns the segments that a layer's Sink has taken since the last call.
func (tx *Tx) claim(name string) (claimed []*segmentWriter, _ error) {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	for _, w := range tx.segments {
		if w.layer != name || w.claimed {
			continue
		}
		if w.err != errSegmentClosed { //nolint:errorlint // it is never wrapped
			return nil, fmt.Errorf("layer %q: segment %d was not written to its end", name, w.ID)
		}
		w.claimed = true
		claimed = append(claimed, w)
	}
	return claimed, nil
}

// extend gives a layer its root, and adds what its Sink has taken to the commits that it is to keep.
func (tx *Tx) extend(l layerFiles, root hashdag.Link) error {
	claimed, err := tx.claim(l.Name)
	if err != nil {
		return err
	}
	l.addSealing(claimed, root.Ref.Segment(), tx.store.limits.sealed)
	tx.set(l, root)
	return nil
}

func (tx *Tx) set(l layerFiles, root hashdag.Link) {
	l.Root = root.Ref
	l.Label = sum(root.Label)
	l.History = historyOf(tx.Space(), root.Ref) != 0
	tx.layers[l.Name] = l
	tx.changed = true
}

// nextID returns the id of a new segment. The caller holds mu.
func (tx *Tx) nextID() (uint32, error) {
	if tx.lastID+1 == directoryID {
		return 0, tx.store.wrap(errNoIDs)
	}
	tx.lastID++
	return tx.lastID, nil
}

// Close abandons the transaction, unless it has been committed, and lets the next writer in.
func (tx *Tx) Close() {
	if tx.unlock != nil {
		tx.end(tx.store.tidy)
	}
}

func (tx *Tx) end(clean func()) {
	for _, w := range tx.segments {
		w.abandon()
	}
	tx.mappings.release()
	if tx.base != nil {
		tx.base.Release()
	}
	clean()
	tx.unlock()
	tx.unlock = nil
}
