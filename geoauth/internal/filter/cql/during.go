package cql

import (
	"errors"
	"fmt"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
)

const secondsPerDay = 24 * 60 * 60

// During returns the filter that OGC's parameter datetime stands for: an instant, or two joined by a slash,
// of which either may be left open. A feature lasts from its field start to its field end, which may be the
// same. Where one of them holds no time it has no bound, so a feature without a time always matches.
// A date is its whole day, in the question and in a feature.
func During(datetime, start, end string) (*Filter, error) {
	from, until, isInterval := strings.Cut(datetime, "/")
	if !isInterval {
		until = from
	}
	first, _, err := readBound(from)
	if err != nil {
		return nil, err
	}
	last, isDate, err := readBound(until)
	if err != nil {
		return nil, err
	}
	if isDate {
		last.Seconds += secondsPerDay - 1
		last.Nanos = 999_999_999
	}
	if first != nil && last != nil && first.Compare(*last) > 0 {
		return nil, errors.New("it ends before it begins")
	}
	var tests []*Filter
	if last != nil {
		begun := &Filter{Op: AtMost, Field: start, Key: appendTime(nil, *last)}
		tests = append(tests, join(Or, &Filter{Op: Untimed, Field: start}, begun))
	}
	if first != nil {
		tests = append(tests, join(Or, &Filter{Op: Untimed, Field: end}, lastsUntil(end, *first)))
	}
	return join(And, tests...), nil
}

// readBound returns nil for an open end.
func readBound(text string) (_ *metadata.Instant, isDate bool, err error) {
	if text == "" || text == ".." {
		return nil, false, nil
	}
	instant, found := metadata.ParseTime(text)
	if space := strings.LastIndex(text, " "); found == feature.TypeText && space >= 0 {
		// An unescaped plus sign arrives as a space.
		instant, found = metadata.ParseTime(text[:space] + "+" + text[space+1:])
	}
	if found == feature.TypeText {
		return nil, false, fmt.Errorf("%.80q is not a time such as 2024-05-01T10:00:00Z", text)
	}
	return &instant, found == feature.TypeDate, nil
}

// lastsUntil holds if the field is at t or later, or is the date of t.
func lastsUntil(field string, t metadata.Instant) *Filter {
	sinceMidnight := (t.Seconds%secondsPerDay + secondsPerDay) % secondsPerDay
	midnight := metadata.Instant{Seconds: t.Seconds - sinceMidnight}
	later := &Filter{Op: AtLeast, Field: field, Key: appendTime(nil, t)}
	if midnight == t {
		return later
	}
	// Of all times, only a date has ten characters.
	tenCharacters := textKey("__________")
	isDate := &Filter{Op: Like, Field: field, Key: tenCharacters, Pattern: newPattern(tenCharacters[1:])}
	thatDay := &Filter{Op: Equal, Field: field, Key: appendTime(nil, midnight)}
	return join(Or, later, join(And, thatDay, isDate))
}
