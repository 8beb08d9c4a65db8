package source

import (
	"fmt"
	"time"

	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/internal/query"
	"github.com/geoauth/gisd/geoauth/store"
)

// A digest proves that a layer's current state was in force up to the time at which it was issued. So the
// next state must begin after every digest so far. In a store with history, each digest is therefore issued
// after the one before, whatever the clock says, and each state begins between two digests.

// now is the source's clock, to the millisecond.
func (s *Source) now() time.Time {
	if s.clock != nil {
		return s.clock().Truncate(time.Millisecond)
	}
	return time.Now().Truncate(time.Millisecond)
}

// afterBase returns the earliest time that follows the digest from which tx starts, or zero if there is none.
func afterBase(tx *store.Tx) time.Time {
	if tx.Base() == nil {
		return time.Time{}
	}
	return tx.Base().Digest().Issued.Add(time.Millisecond)
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// stamp returns where a state that tx makes begins, and keeps its time in r.
func (s *Source) stamp(tx *store.Tx, r *Receipt) layerbuild.Stamp {
	return layerbuild.Stamp{Version: tx.Version(), Time: func() int64 {
		r.began = later(s.now(), afterBase(tx))
		return r.began.UnixMilli()
	}}
}

// earliestIssue returns the time before which the digest of tx must not be issued, or zero.
func (s *Source) earliestIssue(tx *store.Tx, r *Receipt) time.Time {
	if len(tx.LayersWithHistory()) == 0 {
		return time.Time{}
	}
	earliest := later(r.began, afterBase(tx))
	if earliest.Sub(s.now()) > time.Minute {
		r.Notices = append(r.Notices, fmt.Sprintf("this machine's clock is behind the store's last time stamp. A store with history never "+
			"goes back, so this version is stamped %s, and users refuse a time that is over five minutes ahead of their own",
			query.FormatTime(earliest.UnixMilli())))
	}
	return earliest
}
