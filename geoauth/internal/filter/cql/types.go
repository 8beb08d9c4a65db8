package cql

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
)

// An UnknownFieldError names a field that there is not.
type UnknownFieldError struct{ Name string }

func (e *UnknownFieldError) Error() string { return fmt.Sprintf("there is no field %.80q", e.Name) }

// Typed returns the filter as it applies to fields of known types. It refuses a field that typeOf does not
// know, with an [*UnknownFieldError], and a test that a field's type rules out.
func (f *Filter) Typed(typeOf func(name string) (feature.Type, bool)) (_ *Filter, err error) {
	typed := *f
	switch {
	case f.Op == And || f.Op == Or:
		typed.Parts = make([]*Filter, len(f.Parts))
		for i, part := range f.Parts {
			typed.Parts[i], err = part.Typed(typeOf)
			if err != nil {
				return nil, err
			}
		}
	case !f.spatial:
		t, ok := typeOf(f.Field)
		if !ok {
			return nil, &UnknownFieldError{f.Field}
		}
		if f.Key != nil {
			typed.Key, err = f.keyFor(t)
		}
	}
	return &typed, err
}

// keyFor returns the value of a test, as a field of that type is compared with it. GDAL writes times as
// text, and booleans as 0 and 1.
func (f *Filter) keyFor(t feature.Type) (Key, error) {
	kind := f.Key.Kind()
	fits := false
	advice := "test it only with IS NULL"
	switch t {
	case feature.TypeMixed, feature.TypeNull:
		fits = true
	case feature.TypeText:
		fits = kind == Text
		advice = "compare it with text in single quotes"
	case feature.TypeInteger, feature.TypeNumber:
		fits = kind == Number
		advice = "compare it with a number, without quotes"
	case feature.TypeBoolean:
		isOne := bytes.Equal(f.Key, appendNumber(nil, 1))
		if isOne || bytes.Equal(f.Key, appendNumber(nil, 0)) {
			return appendBoolean(nil, isOne), nil
		}
		fits = kind == Boolean
		advice = "compare it with TRUE or FALSE"
	case feature.TypeDate, feature.TypeDateTime:
		asText := f.Pattern != nil || f.Folded
		if kind == Text && !asText {
			text := string(f.Key[1:])
			if strings.HasSuffix(text, "T") { // as GDAL ends a date
				text += "00:00"
			}
			if instant, found := metadata.ParseTime(text); found != feature.TypeText {
				return appendTime(nil, instant), nil
			}
		}
		fits = kind == Time || asText
		advice = "compare it with a time, such as DATE('2024-05-01') or TIMESTAMP('2024-05-01T10:00:00Z')"
	}
	if !fits {
		return nil, fmt.Errorf("the field %.80q is of type %s: %s", f.Field, t, advice)
	}
	return f.Key, nil
}
