package metadatabuild

import (
	"fmt"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// maxNamed is the most candidates that a time node names.
const maxNamed = 8

// A timePart is a time node. Unless the publisher chose the property, the node has a child that only
// the source reads: the dictionary of all fields of times, from which an edit finds those that remain.
type timePart struct {
	metadata.Time
	chosen bool
	count  int // of the fields that could be the time property
}

// foundTime makes the part of a layer with count fields of times, given the first of their names.
func foundTime(count int, names []string) timePart {
	p := timePart{count: count}
	if count == 1 {
		p.Start = names[0]
	} else if count > 1 {
		p.Candidates = names
	}
	return p
}

func (p timePart) names() []string {
	switch {
	case p.count != 1:
		return p.Candidates
	case p.End != "":
		return []string{p.Start, p.End}
	}
	return []string{p.Start}
}

func (p timePart) write(w *hashdag.Writer, candidates hashdag.Link) hashdag.Link {
	if p.count == 0 {
		return hashdag.Link{}
	}
	payload := hashdag.AppendInt(nil, p.count)
	for _, name := range p.names() {
		payload = dict.AppendKey(payload, []byte(name))
	}
	if p.chosen {
		return w.Add(format.KindTime, payload)
	}
	return w.Add(format.KindTime, payload, candidates)
}

// readTime returns a time node, which may be zero, and its dictionary of candidates if it has one.
func readTime(r *hashdag.Reader, ref hashdag.Ref) (p timePart, candidates hashdag.Ref) {
	if ref == 0 {
		return p, 0
	}
	n := r.Open(ref, format.KindTime)
	f := hashdag.Fields(n.Payload)
	p = timePart{Time: metadata.OpenTime(r, ref), chosen: n.Len() == 0, count: f.Int()}
	if !p.chosen {
		candidates = n.Child(0)
	}
	return p, candidates
}

// A timeSummary is the member "time" of the answer.
type timeSummary struct {
	Property   *string  `json:"property,omitempty"` // a pointer, since a field's name may be empty
	End        string   `json:"end,omitempty"`
	Candidates []string `json:"candidates,omitempty"`
}

func (p timePart) summary() *timeSummary {
	switch p.count {
	case 0:
		return nil
	case 1:
		return &timeSummary{Property: &p.Start, End: p.End}
	}
	return &timeSummary{Candidates: p.Candidates}
}

// effect says what the parameter datetime does on the layer.
func (p timePart) effect() string {
	switch p.count {
	case 0:
		return "no field holds only dates or times, so datetime matches every feature"
	case 1:
		return fmt.Sprintf("datetime applies to the field %.80q", p.Start)
	}
	return fmt.Sprintf("%d fields hold dates or times, such as %.80q and %.80q, so datetime is refused; publish with --time-property to choose one",
		p.count, p.Candidates[0], p.Candidates[1])
}

// timeFields returns the fields of times as keys, in a dictionary's order.
func (c *Census) timeFields() (entries []dictbuild.Entry) {
	for _, f := range c.fields {
		if isTime(f.kind()) {
			entries = append(entries, dictbuild.Entry{Key: []byte(f.name)})
		}
	}
	sortEntries(entries)
	return entries
}

// findTime settles the time property of a layer whose publisher chose none.
func (c *Census) findTime() {
	entries := c.timeFields()
	c.time = foundTime(len(entries), firstNames(entries))
	if c.time.count > 1 {
		c.notices = append(c.notices, c.time.effect())
	}
	if c.time.count > 0 {
		return
	}
	for _, f := range c.fields {
		times := f.countOf(feature.TypeDate) + f.countOf(feature.TypeDateTime)
		if 2*times > f.count() {
			c.notices = append(c.notices, fmt.Sprintf("the field %.80q is %s, so datetime matches every feature; "+
				"%d of its %d values are dates or times, and --time-property can name it if any others are empty", f.name, f.kind(), times, f.count()))
			return
		}
	}
}

func firstNames(sorted []dictbuild.Entry) (names []string) {
	for _, e := range sorted[:min(len(sorted), maxNamed)] {
		names = append(names, string(e.Key))
	}
	return names
}

// chooseTime takes the publisher's choice, NAME or NAME,END.
func (c *Census) chooseTime(t *tally, features *spool.Spool, choice string) error {
	has := func(name string) bool { return t.fields[string(quote(name))] != nil }
	names := strings.Split(choice, ",")
	if has(choice) {
		names = []string{choice}
	}
	if len(names) > 2 || slices.Contains(names, "") {
		return &OptionError{"time-property", fmt.Sprintf("is %.80q: give one field, or those of the start and the end with a comma between", choice)}
	}
	for _, name := range names {
		// A layer that is published empty gets its fields from edits.
		if !has(name) && features.Len() > 0 {
			return &OptionError{"time-property", fmt.Sprintf("names %.80q, which no feature has: give a field of dates or times, in its own letter case", name)}
		}
		// Files often declare times as text. As a date, the field also outlasts its last value.
		if f := t.field(quote(name)); !isTime(f.declared) {
			f.declared = feature.TypeDate
		}
	}
	c.time = timePart{Time: metadata.Time{Start: names[0]}, chosen: true, count: 1}
	if len(names) == 2 {
		c.time.End = names[1]
	}
	reversed, err := c.time.check(features)
	c.notices = append(c.notices, reversed...)
	return err
}

// A TimeError is a value of the chosen time property that is no time.
type TimeError struct {
	Index int // of the feature, from 0
	ID    string
	Field string
	Value []byte
}

func (e *TimeError) Error() string {
	return fmt.Sprintf("the time property %.80q is %.80s: give a date such as 2024-05-01, a time such as 2024-05-01T10:00:00Z, or null",
		e.Field, e.Value)
}

// check holds features to a chosen time property. An empty string is no time, as null is.
func (p timePart) check(features *spool.Spool) (notices []string, err error) {
	names := p.names()
	index, reversed := 0, 0
	for batch, err := range features.Batches() {
		if err != nil {
			return nil, err
		}
		for _, f := range batch {
			isReversed, fault := checkTimes(f, names)
			if fault != nil {
				fault.Index = index
				return nil, fault
			}
			if isReversed {
				reversed++
			}
			index++
		}
	}
	if reversed > 0 {
		notices = append(notices, fmt.Sprintf("in %d of the features the end, %.80q, is before the start, %.80q", reversed, p.End, p.Start))
	}
	return notices, nil
}

// checkTimes reads the named properties of one feature, and reports whether its end is before its start.
func checkTimes(f feature.Feature, names []string) (reversed bool, _ *TimeError) {
	instants := make([]metadata.Instant, 0, 2)
	for _, name := range names {
		value := feature.Member(f.Properties, name)
		if value == nil || string(value) == "null" || string(value) == `""` {
			continue
		}
		kind := metadata.TypeOf(value)
		if !isTime(kind) {
			return false, &TimeError{ID: f.Key(), Field: name, Value: value}
		}
		at, _ := metadata.ParseTime(value[1 : len(value)-1])
		if kind == feature.TypeDate && len(instants) == 1 {
			at = metadata.Instant{Seconds: at.Seconds + 24*60*60 - 1, Nanos: 1e9 - 1} // an end takes in its whole day
		}
		instants = append(instants, at)
	}
	return len(instants) == 2 && instants[1].Compare(instants[0]) < 0, nil
}
