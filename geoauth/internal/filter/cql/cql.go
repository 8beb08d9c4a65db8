// Package cql reads filters in OGC's CQL2 text, and tests features against them. It knows nothing of
// layers or proofs. docs/proof-filters.md specifies it, and web/client/src/cql is the same in TypeScript.
//
// CQL2's logic has three values: a test of null is unknown, and so is its negation. [Parse] moves every
// NOT down into the tests, by De Morgan's laws, which hold in that logic too. AND and OR are then true
// exactly when they would be if unknown were false, so [Filter.Holds] needs only two values.
package cql

import (
	"bytes"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/figure"
)

// An Op is what a [Filter] does.
type Op uint8

// Each even Op is followed by its negation.
const (
	And Op = iota // of no parts, it is TRUE
	Or            // of no parts, it is FALSE
	Equal
	Unequal
	Less
	AtLeast
	Greater
	AtMost
	Like
	Unlike
	Null
	NotNull
	Intersects
	Disjoint
	NullGeometry
	HasGeometry
	Untimed // the field holds no time. Only [During] makes it, and it is never negated
)

// A Filter is a test, or an And or Or of filters. It does not change once it is made.
type Filter struct {
	Op    Op
	Parts []*Filter // of And and Or

	Field   string
	Folded  bool     // whether the field's text is put through [fold] first
	Key     Key      // what the field is compared with
	Pattern *Pattern // of Like and Unlike
	Region  *Region  // of Intersects and Disjoint

	spatial bool // whether it, or any part, looks at the geometry
}

// A Region is a geometry in a filter.
type Region struct {
	Figure *figure.Figure
	Box    *feature.Box // if it is a BBOX, which may wrap
}

// A Subject is a feature being tested. A filter asks it no more than it must.
type Subject interface {
	// Property returns the canonical JSON of a property, or nil if there is none.
	Property(name string) []byte
	// HasGeometry is false if the geometry is null.
	HasGeometry() bool
	// Meets is asked only of a feature that has a geometry.
	Meets(*Region) bool
}

// All returns the filter that holds where all of its parts do. It passes over those that are nil.
func All(parts ...*Filter) *Filter { return join(And, parts...) }

// Meeting returns the filter S_INTERSECTS(geometry, f).
func Meeting(f *figure.Figure) *Filter {
	return &Filter{Op: Intersects, Region: &Region{Figure: f}, spatial: true}
}

// join flattens parts of the same Op. Those that look at the geometry go last, as they cost the most.
func join(op Op, parts ...*Filter) *Filter {
	var flat []*Filter
	for _, part := range parts {
		switch {
		case part == nil:
		case part.Op == op:
			flat = append(flat, part.Parts...)
		default:
			flat = append(flat, part)
		}
	}
	if len(flat) == 1 {
		return flat[0]
	}
	var plain, spatial []*Filter
	for _, part := range flat {
		if part.spatial {
			spatial = append(spatial, part)
		} else {
			plain = append(plain, part)
		}
	}
	return &Filter{Op: op, Parts: slices.Concat(plain, spatial), spatial: spatial != nil}
}

func (f *Filter) negated() *Filter {
	opposite := *f
	opposite.Op ^= 1
	opposite.Parts = nil
	for _, part := range f.Parts {
		opposite.Parts = append(opposite.Parts, part.negated())
	}
	return &opposite
}

// Tests returns the number of tests in the filter. IN has one for each value, and LIKE one for each byte
// of its key, since each may be tried at every place in a text.
func (f *Filter) Tests() int {
	if f.Pattern != nil {
		return len(f.Key)
	}
	if f.Op != And && f.Op != Or {
		return 1
	}
	sum := 0
	for _, part := range f.Parts {
		sum += part.Tests()
	}
	return sum
}

// Holds reports whether the filter is true of a feature, and not false or unknown. An absent property is
// null. A comparison with a value of another kind is unknown.
func (f *Filter) Holds(s Subject) bool {
	switch f.Op {
	case And:
		return !slices.ContainsFunc(f.Parts, func(part *Filter) bool { return !part.Holds(s) })
	case Or:
		return slices.ContainsFunc(f.Parts, func(part *Filter) bool { return part.Holds(s) })
	case NullGeometry, HasGeometry:
		return s.HasGeometry() == (f.Op == HasGeometry)
	case Intersects, Disjoint:
		return s.HasGeometry() && s.Meets(f.Region) == (f.Op == Intersects)
	}
	return f.holdsOf(s.Property(f.Field))
}

func (f *Filter) holdsOf(value []byte) bool {
	var scratch [64]byte
	switch f.Op {
	case Null, NotNull:
		isNull := value == nil || string(value) == "null"
		return isNull == (f.Op == Null)
	case Untimed:
		return AppendKey(scratch[:0], Time, value) == nil
	}
	key := AppendKey(scratch[:0], f.Key.Kind(), value)
	if key == nil {
		return false
	}
	if f.Folded {
		key = fold(key)
	}
	if f.Pattern != nil {
		return f.Pattern.matches(key[1:]) == (f.Op == Like)
	}
	switch order := bytes.Compare(key, f.Key); f.Op {
	case Equal:
		return order == 0
	case Unequal:
		return order != 0
	case Less:
		return order < 0
	case AtLeast:
		return order >= 0
	case Greater:
		return order > 0
	default:
		return order <= 0
	}
}
