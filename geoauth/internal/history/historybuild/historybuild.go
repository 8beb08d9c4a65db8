// Package historybuild writes the histories that package history reads.
package historybuild

import (
	"encoding/binary"
	"fmt"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/history"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Advance ends the current state, whose layer node is given, and begins the next one.
func Advance(r *hashdag.Reader, h history.History, ended hashdag.Link, next history.Mark) history.History {
	if next.Version <= h.Current.Version || next.Time <= h.Current.Time {
		r.Fail(fmt.Errorf("a state at %v cannot follow one at %v", next, h.Current))
	}
	leaf := pathacc.Leaf[history.Mark]{Link: ended, Property: next.Minus(h.Current)}
	h.Earlier = h.Earlier.Concat(r, history.Scheme.Single(leaf))
	h.Current = next
	return h
}

// Expired returns how many states have been over for as long as they are to be kept, at a time in milliseconds.
func Expired(h history.History, now int64) int {
	if h.Keep == 0 {
		return 0
	}
	needed, _ := h.AsOf(now - 1000*h.Keep)
	return needed.Index
}

// Trim drops the oldest n states.
func Trim(r *hashdag.Reader, h history.History, n int) history.History {
	_, h.Earlier = h.Earlier.Split(r, n)
	return h
}

// Write writes a history node, and the branches that are new below it.
func Write(r *hashdag.Reader, w *hashdag.Writer, h history.History) hashdag.Link {
	payload := binary.AppendUvarint(make([]byte, 0, 128), uint64(h.Keep))
	payload = history.AppendMark(payload, h.Current)
	if h.Earlier.Len() == 0 {
		return w.Add(format.KindHistory, payload)
	}
	payload, top := h.Earlier.SaveEmbedded(payload, r, w)
	return w.Add(format.KindHistory, payload, top)
}
