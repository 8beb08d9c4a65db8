package metadata

import (
	"cmp"
	"time"

	"github.com/geoauth/gisd/geoauth/feature"
)

// An Instant is a time since the start of 1970 in UTC, without leap seconds.
type Instant struct {
	Seconds int64
	Nanos   int32 // from 0 to 999,999,999
}

// Compare orders instants from early to late.
func (a Instant) Compare(b Instant) int {
	return cmp.Or(cmp.Compare(a.Seconds, b.Seconds), cmp.Compare(a.Nanos, b.Nanos))
}

// ParseTime reads a date, which stands for its midnight, or a date and a time. A time without a
// zone is UTC. The type is [feature.TypeText] if the text is neither.
//
// The grammar is that of docs/proof-metadata.md, and web/client/src/time.ts reads the same.
// The parsers of Go and of JavaScript each accept texts that the other does not.
func ParseTime[T string | []byte](text T) (Instant, feature.Type) {
	if len(text) < len("2006-01-02") || text[4] != '-' && text[4] != '/' {
		return Instant{}, feature.TypeText
	}
	s := timeScanner[T]{text: text}
	at := Instant{Seconds: s.date()}
	kind := feature.TypeDate
	if s.skip('T') || s.skip('t') || s.skip(' ') {
		kind = feature.TypeDateTime
		seconds, nanos := s.clock()
		at.Seconds += int64(seconds - s.offset())
		at.Nanos = nanos
	}
	if s.failed || s.at < len(text) {
		return Instant{}, feature.TypeText
	}
	return at, kind
}

// A timeScanner goes on after a fault, so that only its last user checks for one.
type timeScanner[T string | []byte] struct {
	text   T
	at     int
	failed bool
}

func (s *timeScanner[T]) require(ok bool) {
	if !ok {
		s.failed = true
	}
}

// skip passes over c, if it is next.
func (s *timeScanner[T]) skip(c byte) bool {
	if s.at == len(s.text) || s.text[s.at] != c {
		return false
	}
	s.at++
	return true
}

func (s *timeScanner[T]) atDigit() bool { return s.at < len(s.text) && isDigit(s.text[s.at]) }

// number reads exactly so many digits, whose value must not be above most.
func (s *timeScanner[T]) number(digits, most int) (value int) {
	for range digits {
		if !s.atDigit() {
			s.failed = true
			return 0
		}
		value = 10*value + int(s.text[s.at]-'0')
		s.at++
	}
	s.require(value <= most)
	return value
}

// date returns the seconds up to the day's midnight.
func (s *timeScanner[T]) date() int64 {
	separator := s.text[4]
	year := s.number(4, 9999)
	s.require(s.skip(separator))
	month := s.number(2, 12)
	s.require(s.skip(separator))
	day := s.number(2, 31)
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	s.require(month > 0 && midnight.Day() == day) // a day that the month lacks spills into another
	return midnight.Unix()
}

// clock returns the time since midnight. A leap second is the first of the next minute.
func (s *timeScanner[T]) clock() (seconds int, nanos int32) {
	seconds = 3600 * s.number(2, 23)
	s.require(s.skip(':'))
	seconds += 60 * s.number(2, 59)
	if !s.skip(':') {
		return seconds, 0
	}
	seconds += s.number(2, 60)
	if !s.skip('.') {
		return seconds, 0
	}
	s.require(s.atDigit())
	for scale := int32(1e8); s.atDigit(); scale /= 10 { // which is 0 from the tenth digit on
		nanos += scale * int32(s.number(1, 9))
	}
	return seconds, nanos
}

// offset returns the seconds by which the zone is ahead of UTC.
func (s *timeScanner[T]) offset() int {
	var sign int
	switch {
	case s.skip('Z'), s.skip('z'):
		return 0
	case s.skip('+'):
		sign = 1
	case s.skip('-'):
		sign = -1
	default:
		return 0
	}
	seconds := 3600 * s.number(2, 23)
	if s.skip(':') || s.atDigit() {
		seconds += 60 * s.number(2, 59)
	}
	return sign * seconds
}
