package query

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/jsonout"
	"github.com/geoauth/gisd/geoauth/internal/history"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
)

// The parameters that put a question about a layer to one of its past states.
var (
	asOfParameter = &Parameter{
		Name:        "asOf",
		Description: "Answers from the layer as it stood at this time. The layer must keep its history.",
		Schema:      `{"type":"string","format":"date-time"}`,
		form:        "a date, a time and a zone, such as 2026-03-01T09:30:00Z or 2026-03-01T10:30:00%2B01:00",
	}
	versionParameter = &Parameter{
		Name:        "version",
		Description: "Answers from the layer as it stood in this version of the store. The layer must keep its history.",
		Schema:      `{"type":"integer","minimum":1}`,
		form:        "a whole number from 1 up",
	}
)

// A moment is the value of asOf. States begin at whole milliseconds, so finer digits change no answer, and are dropped.
type moment struct {
	milliseconds int64
	given        bool
}

// rfc3339 is stricter than the times in properties: a guess at the hour or the zone could decide a dispute.
var rfc3339 = regexp.MustCompile(`^\d{4}-\d\d-\d\d[Tt]\d\d:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d:\d\d)$`)

func (m *moment) parse(text string) error {
	at, kind := metadata.ParseTime(text)
	if kind != feature.TypeDateTime || !rfc3339.MatchString(text) {
		return errForm
	}
	if year := time.Unix(at.Seconds, 0).UTC().Year(); year < 0 || year > 9999 {
		return errors.New("is outside the years 0000 to 9999 in UTC")
	}
	*m = moment{1000*at.Seconds + int64(at.Nanos)/1e6, true}
	return nil
}

func (m *moment) String() string {
	if !m.given {
		return ""
	}
	return FormatTime(m.milliseconds)
}

// FormatTime spells milliseconds since 1970 as a digest does.
func FormatTime(milliseconds int64) string {
	return time.UnixMilli(milliseconds).UTC().Format("2006-01-02T15:04:05.000Z")
}

// A versionNumber is the value of version, or 0.
type versionNumber uint64

func (v *versionNumber) parse(text string) error {
	n, err := strconv.ParseUint(text, 10, 53)
	if err != nil || n == 0 {
		return errForm
	}
	*v = versionNumber(n)
	return nil
}

func (v *versionNumber) String() string {
	if *v == 0 {
		return ""
	}
	return strconv.FormatUint(uint64(*v), 10)
}

// past holds asOf and version.
type past struct {
	asOf    moment
	version versionNumber
}

func (p *past) asked() bool { return p.asOf.given || p.version != 0 }

func (p *past) check() error {
	if p.asOf.given && p.version != 0 {
		return &ParamError{versionParameter.Name, "cannot be given with asOf: give one of them"}
	}
	return nil
}

// begun reports whether a state had begun by the time or the version asked about.
func (p *past) begun(_ int, start history.Mark) bool {
	if p.asOf.given {
		return start.Time <= p.asOf.milliseconds
	}
	return start.Version <= uint64(p.version)
}

// Past returns the question's asOf or version as it stands in a query string, or "" if it has neither.
func Past(q *Query) string {
	switch {
	case q.past.asOf.given:
		return asOfParameter.Name + "=" + q.past.asOf.String()
	case q.past.version != 0:
		return versionParameter.Name + "=" + q.past.version.String()
	}
	return ""
}

// AtVersion returns the first page of the same question, put to a version.
func AtVersion(q *Query, version uint64) *Query {
	then := *q
	then.past = past{version: versionNumber(version)}
	then.cursor = cursor{}
	then.request = Canonical(&then)
	return &then
}

// CheckKnown refuses a question about a time or a version after a digest's. The state that is current
// under that digest may have ended by then.
func CheckKnown(q *Query, version uint64, issued time.Time) error {
	if q.past.asOf.given && q.past.asOf.milliseconds > issued.UnixMilli() {
		return &ParamError{asOfParameter.Name, fmt.Sprintf(
			"is after the digest was issued, at %s, so nothing is known of that time yet: give an earlier one, or ask again once the source has signed again",
			FormatTime(issued.UnixMilli()))}
	}
	if uint64(q.past.version) > version {
		return &ParamError{versionParameter.Name, fmt.Sprintf("is above the digest's, so nothing is known of it yet: give at most %d", version)}
	}
	return nil
}

// openHistory opens the history of the layer as it is now, or writes that it has none.
func (w *walk) openHistory() bool {
	if w.layer.History == 0 {
		w.missing("history", "layer "+w.layerName()+" keeps no history")
		return false
	}
	w.history = history.Open(w.r, w.layer.History)
	return true
}

// enterPast moves the walk to the state that the question is about, or writes that this is not kept.
func (w *walk) enterPast() bool {
	if !w.openHistory() {
		return false
	}
	state, ok := w.history.Find(w.q.past.begun)
	if !ok {
		first := w.history.First()
		w.missing("history", fmt.Sprintf("the history that is kept of layer %s begins with version %d, at %s",
			w.layerName(), first.Version, FormatTime(first.Time)))
		return false
	}
	w.State = state
	if state.Layer != 0 {
		w.layer = layer.Open(w.r, state.Layer)
	}
	return true
}

// writeState names the state that has answered.
func (w *walk) writeState() {
	w.out.Name("state").BeginObject()
	w.out.Name("time").String(FormatTime(w.State.Start.Time))
	if w.State.Layer != 0 {
		writeMark(w.out.Name("until"), w.State.Until)
	}
	w.out.Name("version").Int(int(w.State.Start.Version))
	w.out.EndObject()
}

func writeMark(out *jsonout.Writer, m history.Mark) {
	out.BeginObject()
	out.Name("time").String(FormatTime(m.Time))
	out.Name("version").Int(int(m.Version))
	out.EndObject()
}
