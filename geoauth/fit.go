package geoauth

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/query"
)

// CheckFields returns a [*ParamError] if the metadata of the layer rules the question out: its filter names
// no field or does not fit a field's type, or its datetime has no single time to test. So a client can
// explain a mirror's refusal without believing the mirror. Nil does not mean that a mirror must answer.
func (q *Query) CheckFields(m MetadataResult) error {
	if err := query.Check(q.inner()); err != nil {
		return err
	}
	known := query.Fields{Types: map[string]feature.Type{}, Partial: m.FieldCount > len(m.Fields)}
	for _, f := range m.Fields {
		known.Types[f.Name] = f.Type
	}
	if m.Time != nil {
		known.Time.Start = m.Time.Property
		known.Time.End = m.Time.End
		known.Time.Candidates = m.Time.Candidates
	}
	return query.CheckFields(q.inner(), known)
}
