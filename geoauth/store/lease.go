package store

import (
	"slices"
	"time"
)

const (
	// leaseFor is how long a lease lasts after the last fetch of its version's head or of one of its objects.
	leaseFor = 2 * time.Minute
	// maxLeases bounds the versions that followers can hold on to. Past it, the one unused for longest goes.
	maxLeases = 256
)

// A lease holds a reference to a version that a follower may be copying. That keeps the version's segments in
// memory after a writer has removed their files.
type lease struct {
	snap  *Snapshot
	until time.Time
}

// Lease lets [Store.Holding] find this version's objects for a while, whatever is written meanwhile.
// A server calls it when it hands out the head: a follower could otherwise never finish under steady edits.
func (s *Snapshot) Lease() {
	st := s.store
	st.mu.Lock()
	defer st.mu.Unlock()
	if st.closed {
		return
	}
	s.refs.Add(1)
	// A renewed time stamp is another snapshot of the same files, and one lease serves both.
	st.endLeases(func(l lease) bool { return l.snap.digest.Files == s.digest.Files })
	st.leases = append(st.leases, lease{s, time.Now().Add(leaseFor)})
	if len(st.leases) > maxLeases {
		oldest := st.leases[0].snap
		st.endLeases(func(l lease) bool { return l.snap == oldest })
	}
}

// Lend is the former name of [Snapshot.Lease].
//
// Deprecated: Use [Snapshot.Lease].
func (s *Snapshot) Lend() { s.Lease() }

// Holding returns the current version, or a leased one, that has the named object, and else [ErrGone].
// The caller must release it.
func (s *Store) Holding(object string) (*Snapshot, error) {
	snap, err := s.Current()
	if err != nil || snap.Object(object) != nil {
		return snap, err
	}
	snap.Release()
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, l := range slices.Backward(s.leases) {
		if l.snap.Object(object) != nil {
			// The fetch renews the lease, which moves it to the end of the list.
			s.leases = slices.Delete(s.leases, i, i+1)
			s.leases = append(s.leases, lease{l.snap, time.Now().Add(leaseFor)})
			l.snap.refs.Add(1)
			return l.snap, nil
		}
	}
	return nil, ErrGone
}

// endLeases releases the versions whose leases are due. The caller holds mu.
func (s *Store) endLeases(due func(lease) bool) {
	s.leases = slices.DeleteFunc(s.leases, func(l lease) bool {
		if !due(l) {
			return false
		}
		l.snap.Release()
		return true
	})
}
