package layer

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Sieve restricts a search by distance to the features that match something.
type Sieve struct {
	// Few lists all the live matches of a run, or returns false if the run is to be searched by distance.
	// A run that it lists must have its index of outlines, unless it has no shapes.
	Few func(run int) ([]hashdag.Ref, bool)
	// Accepts tests a feature of a run that Few did not list.
	Accepts func(record.Record) bool
}

// queueFew queues the matches of a run in its place, if the sieve lists them. It asks only once for each run.
func (s *nearSearch) queueFew(run int32) bool {
	if _, asked := s.listed[run]; asked || s.sieve == nil {
		return false
	}
	matches, ok := s.sieve.Few(int(run))
	s.listed[run] = ok
	for _, ref := range matches {
		s.pushRecord(run, ref)
	}
	return ok
}

// matches reports whether a live record of a run passes the sieve.
func (s *nearSearch) matches(run int32, rec record.Record) bool {
	return s.sieve == nil || s.listed[run] || s.sieve.Accepts(rec)
}

// pushRecord queues a feature, unless its geometry is null or empty.
func (s *nearSearch) pushRecord(run int32, ref hashdag.Ref) {
	r := s.l.r
	rec := record.Open(r, ref)
	itself := lead{kind: leadRecord, run: run, ref: ref}
	shape, stored := s.l.Outline(&s.l.Runs[run], rec.Ordinal)
	switch {
	case !stored:
		parsed, err := feature.ParseShape(rec.Geometry(r))
		if err != nil {
			r.Fail(err)
		}
		if parsed.IsPoint {
			s.push(exact.Chord2(s.origin.Unit(), exact.Unit(parsed.Parts[0].Points[0])), itself)
		}
	case shape.Envelope.Meets(exact.Span(s.at, s.at)) && shape.Covers(r, s.at):
		s.push(0, itself)
	default:
		s.push(s.origin.Box(shape.Envelope), lead{kind: leadOutline, run: run, detail: rec.Ordinal, ref: shape.Tree})
	}
}
