package filter

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/filter/values"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// fewEntries is so few candidates that looking for a better plan would cost more than testing them.
const fewEntries = 8

// A bound is a key, and the number of entries below it in an index.
type bound struct {
	key      cql.Key
	position int
}

// A column is the values of one kind in one field. It has a feature at most once.
type column struct {
	field string
	kind  cql.Kind
}

// A span is the entries of a column from low up to, but not including, high. It is never empty.
type span struct {
	column
	index     values.Index
	low, high bound
}

// A cover is spans that hold every feature of a run that a filter holds for. They are in order, and do not overlap.
type cover struct {
	spans []span
	exact bool // whether they hold no other feature, and each once
}

func (c *cover) size() (entries int) {
	for _, s := range c.spans {
		entries += s.high.position - s.low.position
	}
	return entries
}

// within reports whether all the spans are in one column.
func (c *cover) within(only column) bool {
	return !slices.ContainsFunc(c.spans, func(s span) bool { return s.column != only })
}

// A coverer finds covers in the property indexes of one run.
type coverer struct {
	r    *hashdag.Reader
	root hashdag.Ref

	lookups *int // counts the keys whose positions it finds
}

// cover returns nil if the indexes give none.
func (x coverer) cover(f *cql.Filter) *cover {
	switch f.Op {
	case cql.And:
		return x.smallest(f.Parts)
	case cql.Or:
		return x.union(f.Parts)
	}
	keys, exact := keysOf(f)
	if keys == nil {
		return nil
	}
	index, ok := values.Open(x.r, x.root, f.Field)
	if !ok || f.Op == cql.Untimed && !index.ListsUntimed {
		return nil
	}
	*x.lookups += len(keys)
	c := &cover{exact: exact}
	for pair := range slices.Chunk(keys, 2) {
		low, high := bound{pair[0], index.Position(pair[0])}, bound{pair[1], index.Position(pair[1])}
		if low.position < high.position {
			c.spans = append(c.spans, span{column{f.Field, low.key.Kind()}, index, low, high})
		}
	}
	c.exact = c.exact || c.spans == nil
	return c
}

// keysOf returns the low and the high key of each span of a test, or nil if no index serves it.
func keysOf(f *cql.Filter) (keys []cql.Key, exact bool) {
	extended := func(key cql.Key, last byte) cql.Key { return append(slices.Clip(key), last) }
	if f.Op == cql.Untimed {
		return []cql.Key{values.Untimed, extended(values.Untimed, 0)}, true
	}
	if f.Key == nil || f.Folded || f.Op == cql.Unlike {
		return nil, false
	}
	if f.Op == cql.Like {
		prefix, enough := f.Pattern.Prefix()
		low := values.Cut(prefix)
		return []cql.Key{low, extended(low, 0xff)}, enough && len(low) < values.MaxKey // no text has that byte
	}
	first, last := cql.Key{f.Key[0]}, cql.Key{f.Key[0] + 1}
	if f.Key.Kind() == cql.Time {
		first = extended(values.Untimed, 0)
	}
	// The entries from at to past equal the key. If it was cut, they may also be less or greater.
	at := values.Cut(f.Key)
	past := extended(at, 0)
	exact = len(at) < values.MaxKey
	switch {
	case f.Op == cql.Equal:
		keys = []cql.Key{at, past}
	case f.Op == cql.Less && exact:
		keys = []cql.Key{first, at}
	case f.Op == cql.Less || f.Op == cql.AtMost:
		keys = []cql.Key{first, past}
	case f.Op == cql.Greater && exact:
		keys = []cql.Key{past, last}
	case f.Op == cql.Greater || f.Op == cql.AtLeast:
		keys = []cql.Key{at, last}
	case exact:
		keys = []cql.Key{first, at, past, last}
	}
	return keys, exact
}

// smallest covers an AND. Any part's cover will do, and those in the same column narrow each other.
func (x coverer) smallest(parts []*cql.Filter) *cover {
	var found []*cover
	exact := true
	for i, part := range parts {
		c := x.cover(part)
		if c == nil {
			exact = false
			continue
		}
		same := slices.IndexFunc(found, func(other *cover) bool {
			only := other.spans[0].column
			return other.within(only) && c.within(only)
		})
		if same >= 0 {
			c = intersection(found[same], c)
			found[same] = c
		} else {
			found = append(found, c)
		}
		if c.spans == nil {
			return &cover{exact: true}
		}
		if c.size() <= fewEntries && i < len(parts)-1 {
			exact = false
			break
		}
	}
	if found == nil {
		return nil
	}
	best := slices.MinFunc(found, func(a, b *cover) int { return cmp.Compare(a.size(), b.size()) })
	return &cover{best.spans, best.exact && exact && len(found) == 1}
}

// intersection is for covers in one column.
func intersection(a, b *cover) *cover {
	both := &cover{exact: a.exact && b.exact}
	for i, j := 0, 0; i < len(a.spans) && j < len(b.spans); {
		s, t := a.spans[i], b.spans[j]
		if bytes.Compare(t.low.key, s.low.key) > 0 {
			s.low = t.low
		}
		if bytes.Compare(t.high.key, s.high.key) < 0 {
			s.high = t.high
			j++
		} else {
			i++
		}
		if s.low.position < s.high.position {
			both.spans = append(both.spans, s)
		}
	}
	return both
}

// union covers an OR, which needs a cover of every part.
func (x coverer) union(parts []*cql.Filter) *cover {
	var all []span
	joined := &cover{exact: true}
	for _, part := range parts {
		c := x.cover(part)
		if c == nil {
			return nil
		}
		all = append(all, c.spans...)
		joined.exact = joined.exact && c.exact
	}
	slices.SortStableFunc(all, func(a, b span) int {
		return cmp.Or(cmp.Compare(a.field, b.field), bytes.Compare(a.low.key, b.low.key))
	})
	for _, s := range all {
		last := len(joined.spans) - 1
		switch {
		case last < 0 || joined.spans[last].column != s.column || bytes.Compare(joined.spans[last].high.key, s.low.key) < 0:
			joined.spans = append(joined.spans, s)
		case bytes.Compare(joined.spans[last].high.key, s.high.key) < 0:
			joined.spans[last].high = s.high
		}
	}
	if all != nil && !joined.within(all[0].column) {
		joined.exact = false
	}
	return joined
}

// holds reports whether the span has an entry for a feature whose field has this value.
func (s span) holds(value []byte) bool {
	var scratch [values.MaxKey]byte
	key := cql.AppendKey(scratch[:0], s.kind, value)
	if key == nil && s.kind == cql.Time {
		key = values.Untimed
	}
	key = values.Cut(key)
	return bytes.Compare(s.low.key, key) <= 0 && bytes.Compare(key, s.high.key) < 0
}
