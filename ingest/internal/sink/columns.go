package sink

import (
	"fmt"
	"slices"
	"strconv"
	"unicode/utf16"

	"github.com/geoauth/gisd/geoauth/feature"
)

// Columns writes the rows of a table as canonical properties.
type Columns struct {
	// Names are the columns' names in the file's order, made distinct.
	Names []string

	order []int    // of the columns in canonical JSON, which sorts names by their UTF-16
	keys  [][]byte // each name as JSON, with its colon
	sink  *Sink
}

// Columns takes the names of a table's columns, in UTF-8. A name that repeats gets a number, and a notice.
func (s *Sink) Columns(names []string) *Columns {
	c := &Columns{Names: s.distinct(names), sink: s}
	var units [][]uint16
	for i, name := range c.Names {
		key := feature.AppendString(nil, name)
		c.keys = append(c.keys, append(key, ':'))
		c.order = append(c.order, i)
		units = append(units, utf16.Encode([]rune(name)))
	}
	slices.SortFunc(c.order, func(a, b int) int { return slices.Compare(units[a], units[b]) })
	return c
}

// Declare gives a column, numbered from 0 in the file's order, the type that the file states for it.
// The layer then keeps that type where the values do not show it, as when all are null or whole.
func (c *Columns) Declare(column int, kind feature.Type) {
	s, name := c.sink, c.Names[column]
	if s.declared == nil {
		s.declared = map[string]feature.Type{}
	}
	if other, ok := s.declared[name]; ok && other != kind {
		kind = feature.TypeNull // the files of one layer disagree, so the values decide
	}
	s.declared[name] = kind
}

// Fields returns the declared types, or nil if there are none.
func (s *Sink) Fields() map[string]feature.Type { return s.declared }

// distinct renames the second "b" to "b_2", or to the next such name that no column has.
func (s *Sink) distinct(names []string) []string {
	taken := map[string]bool{}
	for _, name := range names {
		taken[name] = true
	}
	result := slices.Clone(names)
	number := map[string]int{} // the last one given to each name, counting its first column as 1
	for i, name := range names {
		if number[name] == 0 {
			number[name] = 1
			continue
		}
		for taken[result[i]] {
			number[name]++
			result[i] = name + "_" + strconv.Itoa(number[name])
		}
		taken[result[i]] = true
		s.Notice("a second field named %q was renamed %q", name, result[i])
	}
	return result
}

// Append appends one row as an object. appendValue appends the canonical JSON of a column, numbered
// from 0 in the file's order: see [feature.AppendString] and [feature.AppendNumber].
func (c *Columns) Append(dst []byte, appendValue func(dst []byte, column int) ([]byte, error)) (_ []byte, err error) {
	dst = append(dst, '{')
	for i, column := range c.order {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = append(dst, c.keys[column]...)
		dst, err = appendValue(dst, column)
		if err != nil {
			return nil, fmt.Errorf("field %q: %w", c.Names[column], err)
		}
	}
	return append(dst, '}'), nil
}
