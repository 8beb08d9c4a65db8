package store

import (
	"maps"
	"slices"
	"time"
)

const (
	// KeepFor is how long a kept version stays answerable after it has been replaced.
	KeepFor = 15 * time.Minute
	// maxKept bounds the memory that readers can hold on to. Past it, the oldest version goes first.
	maxKept = 1024
)

// Keep lets [Store.At] find this version until [KeepFor] after it is replaced. A server calls it when
// it hands out a cursor.
func (s *Snapshot) Keep() {
	if s.kept.Load() {
		return
	}
	st := s.store
	version := s.digest.Version
	st.mu.Lock()
	defer st.mu.Unlock()
	s.kept.Store(true)
	if st.closed || st.kept[version] != nil {
		return
	}
	if current := st.current.Load(); current.digest.Version == version {
		s = current // which may have a newer time stamp
	}
	s.refs.Add(1)
	st.kept[version] = s
	if len(st.kept) > maxKept {
		st.forget(slices.Min(slices.Collect(maps.Keys(st.kept))))
	}
}

// At returns the given version if it is current or kept, and else [ErrGone]. The caller must release it.
func (s *Store) At(version uint64) (*Snapshot, error) {
	snap, err := s.Current()
	if err != nil || snap.digest.Version == version {
		return snap, err
	}
	snap.Release()
	s.mu.Lock()
	defer s.mu.Unlock()
	snap = s.kept[version]
	if snap == nil || snap.overdue(time.Now()) {
		return nil, ErrGone
	}
	snap.refs.Add(1)
	return snap, nil
}

// install makes snap current, and takes over the caller's reference. The caller holds headMu.
func (s *Store) install(snap *Snapshot) {
	s.mu.Lock()
	if version := snap.digest.Version; s.kept[version] != nil {
		s.forget(version)
		snap.refs.Add(1)
		s.kept[version] = snap
	}
	old := s.current.Swap(snap)
	if old != nil {
		old.replaced = time.Now()
	}
	s.mu.Unlock()
	if old != nil {
		old.Release()
	}
}

func (s *Snapshot) overdue(now time.Time) bool {
	return !s.replaced.IsZero() && now.Sub(s.replaced) > KeepFor
}

func (s *Store) expire(now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for version, snap := range s.kept {
		if snap.overdue(now) {
			s.forget(version)
		}
	}
	s.endLeases(func(l lease) bool { return now.After(l.until) })
}

// forget stops keeping a version. The caller holds mu.
func (s *Store) forget(version uint64) {
	s.kept[version].Release()
	delete(s.kept, version)
}
