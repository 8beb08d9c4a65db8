package layer

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// NearAmong is [Layer.Near] for only some records, whose runs must have their indexes of outlines.
func (l *Layer) NearAmong(records []hashdag.Ref, at feature.Point, within float64, yield func(rec record.Record, meters float64) bool) bool {
	s := l.newNearSearch(at)
	defer s.release()
	for _, ref := range records {
		s.pushRecord(ref)
	}
	return s.run(within, yield)
}

// pushRecord queues a feature, unless its geometry is null or empty.
func (s *nearSearch) pushRecord(ref hashdag.Ref) {
	r := s.l.r
	rec := record.Open(r, ref)
	run := s.l.RunOf(rec.Ordinal)
	itself := lead{kind: leadRecord, run: int32(run), ref: ref}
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
		s.push(s.origin.Box(shape.Envelope), lead{kind: leadOutline, run: int32(run), detail: rec.Ordinal, ref: shape.Tree})
	}
}
