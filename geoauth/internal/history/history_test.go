package history_test

import (
	"errors"
	"testing"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/history"
	"github.com/geoauth/gisd/geoauth/internal/history/historybuild"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A source backdates its current state, and leaves the span of version 2 as a saved answer has it.
func TestABackdatedStateCannotHideBehindATrueOne(t *testing.T) {
	for backdated, want := range map[int64]error{0: nil, 90: history.ErrOverlap} {
		scheme := *history.Scheme
		scheme.Join = func(a, b history.Mark) history.Mark { return a.Plus(b).Minus(history.Mark{Time: backdated}) }
		var memory hashdag.Memory
		var root hashdag.Link
		w := hashdag.NewWriter(&memory)
		err := memory.Space().Read(func(r *hashdag.Reader) {
			state := scheme.Single(pathacc.Leaf[history.Mark]{Link: w.Add(format.KindLayer, []byte{0}), Property: history.Mark{Version: 1, Time: 100}})
			h := history.History{Current: history.Mark{Version: 3, Time: 1200 - backdated}, Earlier: state.Concat(r, state)}
			root = historybuild.Write(r, w, h)
		})
		if err := errors.Join(err, w.Close()); err != nil {
			t.Fatal(err)
		}
		var byTime, byVersion history.State
		err = memory.Space().Read(func(r *hashdag.Reader) {
			h := history.Open(r, root.Ref)
			byTime, _ = h.AsOf(1150)
			byVersion, _ = h.Find(func(_ int, start history.Mark) bool { return start.Version <= 2 })
		})
		if !errors.Is(err, want) || err == nil && byTime != byVersion {
			t.Errorf("backdated by %d: %v; the time 1150 gives %v, and version 2 %v", backdated, err, byTime, byVersion)
		}
	}
}
