package query

import (
	"errors"
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
)

// Fields is what the answer to metadata tells of a layer's fields.
type Fields struct {
	Types   map[string]feature.Type
	Partial bool // the layer has more fields than these
	Time    metadata.Time
}

// CheckFields returns the refusal that a walk for q would end in on a layer with these fields, or nil.
func CheckFields(q *Query, known Fields) error {
	for _, b := range q.bind() {
		var err error
		switch value := b.value.(type) {
		case *condition:
			err = known.checkFilter(value, Layer(q))
		case *datetime:
			if *value != "" && (known.Time.Start != "" || known.Time.Candidates != nil) {
				_, err = value.filter(known.Time, Layer(q))
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (known Fields) checkFilter(c *condition, layer string) error {
	if c.parsed == nil {
		return nil
	}
	_, err := c.parsed.Typed(func(name string) (feature.Type, bool) {
		t, ok := known.Types[name]
		return t, ok
	})
	if err == nil || known.Partial && errors.As(err, new(*cql.UnknownFieldError)) {
		return nil
	}
	return misfit(err, layer, func() (fields []metadata.Field) {
		for _, name := range slices.Sorted(maps.Keys(known.Types)) {
			fields = append(fields, metadata.Field{Name: []byte(name)})
		}
		return fields
	})
}
