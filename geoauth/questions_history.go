package geoauth

import (
	"maps"
	"strconv"
	"time"

	"github.com/geoauth/gisd/geoauth/internal/history"
)

// AsOf puts a question about a layer to the state that was in force at a time. [Answer.State] names it.
func AsOf[R any](at time.Time, question Question[R]) Question[R] {
	return pastQuestion[R]{question, "asOf", at.UTC().Format(time.RFC3339Nano)}
}

// AtVersion puts a question about a layer to the state that it had in a version of the store.
func AtVersion[R any](version uint64, question Question[R]) Question[R] {
	return pastQuestion[R]{question, "version", strconv.FormatUint(version, 10)}
}

// A pastQuestion is a question with one more parameter.
type pastQuestion[R any] struct {
	question   Question[R]
	name, text string
}

func (q pastQuestion[R]) request() request[R] {
	r := q.question.request()
	all := params{}
	maps.Copy(all, r.params)
	all[q.name] = q.text
	r.params = all
	return r
}

// A Mark is a version of the store, and the time at which the source made it.
type Mark struct {
	Version uint64    `json:"version"`
	Time    time.Time `json:"time"`
}

// A State is what a layer held from one edit or upload to the next.
type State struct {
	Mark        // where it began
	Until *Mark `json:"until,omitzero"` // where the next began, or nil if it is current under the digest
}

// stateOf returns nil for the zero state, which is that of a question about the present.
func stateOf(s history.State) *State {
	if s.Start.Version == 0 {
		return nil
	}
	state := &State{Mark: markOf(s.Start)}
	if s.Until.Version != 0 {
		state.Until = new(markOf(s.Until))
	}
	return state
}

func markOf(m history.Mark) Mark { return Mark{m.Version, time.UnixMilli(m.Time).UTC()} }

// Versions asks where each state that is kept of a layer began, newest first. The answer comes in [Pages].
type Versions struct {
	Layer  string
	Limit  *int   // the most in one page; nil means 1,000
	Cursor string // the [Answer.Next] of the page before
}

func (q Versions) request() request[VersionsResult] {
	return request[VersionsResult]{
		path: "/collections/{layer}/versions",
		params: params{
			"layer":  q.Layer,
			"limit":  optional(q.Limit, strconv.Itoa),
			"cursor": q.Cursor,
		},
	}
}

// VersionsResult is the result of [Versions].
type VersionsResult struct {
	Versions    []Mark `json:"versions"`
	KeepSeconds *int64 `json:"keepSeconds"` // how long a state is kept after it ends; nil means for ever
	Next        string `json:"next,omitzero"`
}
