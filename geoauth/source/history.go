package source

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/internal/history"
	"github.com/geoauth/gisd/geoauth/internal/history/historybuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/query"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Retention is how long a layer keeps a state after the next has replaced it, in whole seconds.
// Zero leaves that as it is.
type Retention time.Duration

// The retentions that are no duration.
const (
	NoHistory Retention = -1
	Forever   Retention = math.MaxInt64
)

// ErrLosesHistory means that a write would lose some of a layer's past, and lacks [Options.DiscardHistory].
var ErrLosesHistory = errors.New("history would be lost")

// ParseRetention reads "forever", "none", or whole seconds in the form of [ParseDuration].
// An error is a [*geoauth.ParamError].
func ParseRetention(text string) (Retention, error) {
	switch text {
	case "forever":
		return Forever, nil
	case "none":
		return NoHistory, nil
	}
	d, err := ParseDuration(text)
	keep := Retention(d)
	if err != nil || keep <= 0 || keep == Forever || !keep.valid() {
		return 0, badRetention(text)
	}
	return keep, nil
}

func badRetention(text string) error {
	return &geoauth.ParamError{Name: "keep-history", Reason: fmt.Sprintf(
		"is %.40q: give forever, none, or a duration of whole seconds, such as 90m, 12h, 30d or 3650d", text)}
}

func (k Retention) valid() bool {
	return k == NoHistory || k == Forever || k >= 0 && time.Duration(k)%time.Second == 0
}

// String spells a retention as [ParseRetention] reads it.
func (k Retention) String() string {
	switch d := time.Duration(k); {
	case k == Forever:
		return "forever"
	case k == NoHistory:
		return "none"
	case d > 0 && d%day == 0:
		return fmt.Sprintf("%dd", d/day)
	default:
		return d.String()
	}
}

// seconds gives a retention as a history holds it.
func (k Retention) seconds() int64 {
	if k == Forever {
		return 0
	}
	return int64(time.Duration(k) / time.Second)
}

func retentionOf(h history.History) Retention {
	if h.Keep == 0 {
		return Forever
	}
	return Retention(time.Duration(h.Keep) * time.Second)
}

// retention returns how long a layer has kept its states so far, and will from now on. It refuses to
// shorten that without consent.
func (s *Source) retention(tx *store.Tx, name string, o Options) (had, keep Retention, err error) {
	if !slices.Contains(tx.LayersWithHistory(), name) {
		return NoHistory, cmp.Or(o.KeepHistory, NoHistory), nil
	}
	if o.KeepHistory == NoHistory && o.DiscardHistory {
		return NoHistory, NoHistory, nil // nothing is read, so this works on a damaged layer too
	}
	root, err := tx.Layer(name)
	if err != nil {
		return 0, 0, err
	}
	var loss string
	err = tx.Space().ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
		h := history.Open(r, layer.Open(r, root).History)
		had = retentionOf(h)
		keep = cmp.Or(o.KeepHistory, had)
		if keep < had {
			loss = describeLoss(h, keep, s.now())
		}
	})
	if err != nil {
		return 0, 0, fmt.Errorf("the history of layer %q cannot be read, so restore the store from a mirror, or discard that history: %w", name, err)
	}
	if loss != "" && !o.DiscardHistory {
		return 0, 0, fmt.Errorf("%w: the history of layer %q is set to %s, and %s", ErrLosesHistory, name, had, loss)
	}
	return had, keep, nil
}

// describeLoss says what a history loses by a shorter retention.
func describeLoss(h history.History, keep Retention, now time.Time) string {
	first := h.First()
	since := fmt.Sprintf("version %d of %s", first.Version, query.FormatTime(first.Time))
	if keep == NoHistory {
		return fmt.Sprintf("this drops all of it: %s, back to %s", states(h.Earlier.Len()+1), since)
	}
	h.Keep = keep.seconds()
	later := fmt.Sprintf("each state once it has been over for %s", keep)
	if n := historybuild.Expired(h, now.UnixMilli()); n > 0 {
		return fmt.Sprintf("this drops %s now, from %s until %s, and later %s", states(n), since, query.FormatTime(h.At(n).Start.Time), later)
	}
	return "this drops nothing yet, but later " + later
}

func states(n int) string {
	if n == 1 {
		return "1 state"
	}
	return fmt.Sprintf("%d states", n)
}
