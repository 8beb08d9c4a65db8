package query

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
)

// A verdict is a value of SQL's logic. AND is the least of two, and OR the greatest.
type verdict int

const no, unknown, yes verdict = -1, 0, 1

func verdictOf(holds bool) verdict {
	if holds {
		return yes
	}
	return no
}

// A predicate is a filter's text, and its meaning straight from the definitions.
type predicate struct {
	text string
	of   func(literal) verdict
}

func (l literal) property(name string) any {
	var value any
	_ = json.Unmarshal(feature.Member(l.Properties, name), &value) // an absent property stays nil
	return value
}

var (
	longText  = strings.Repeat("é", 31)
	someTimes = []any{"2024-05-01", "2024-05-02", "2024-05-01T00:00:00Z", "2024-05-01T12:00:00+02:00", "2024-05-01T10:00:00Z", "2024-05-02T23:59:59.5Z", "1969-12-31T23:00:00Z"}
	// fieldValues gives the values that each field draws from. The long texts differ around where an index cuts them.
	fieldValues = map[string][]any{
		"n":     {-256.0, -1.5, 0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 256.0, 1e21},
		"s":     {"", "a", "a\x00", "ab", "abc", "b", "B", "'", "\uff5e", "😀", "2024-05-01", longText, longText + "a", longText + "ab", longText + "ac", longText + "é"},
		"b":     {true, false},
		"from":  someTimes,
		"until": someTimes,
		"mixed": {1.0, 2.0, "1", "a", true, []any{}, "2024-05-01"},
	}
	fieldNames = []string{"n", "s", "b", "from", "until", "mixed"}
)

func (g grid) value(field string) any { return fieldValues[field][g.IntN(len(fieldValues[field]))] }

func (g grid) described(id int) feature.Feature {
	f := g.feature(id)
	properties := map[string]any{"key": id}
	for _, name := range fieldNames {
		if g.IntN(8) > 0 {
			properties[name] = g.value(name)
		} else if g.IntN(2) == 0 {
			properties[name] = nil
		}
	}
	text, _ := json.Marshal(properties)
	f.Properties, _ = canonical(text)
	return f
}

// readTime returns the first and the last instant of a time, which differ for a date.
func readTime(value any) (first, last time.Time, ok bool) {
	text, _ := value.(string)
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return day, day.Add(24*time.Hour - 1), true
	}
	instant, err := time.Parse(time.RFC3339, text)
	return instant, instant, err == nil
}

// constant returns a value of the field as a filter writes it, and how other values compare with it.
func (g grid) constant(field string) (text string, order func(any) (int, bool)) {
	value := any(float64(g.IntN(70)))
	if field != "key" {
		value = g.value(field)
	}
	if at, _, ok := readTime(value); ok && field != "s" && (field != "mixed" || g.IntN(2) == 0) {
		return "TIMESTAMP('" + at.Format(time.RFC3339Nano) + "')", func(v any) (int, bool) {
			other, _, ok := readTime(v)
			return other.Compare(at), ok
		}
	}
	switch x := value.(type) {
	case string:
		return "'" + strings.ReplaceAll(x, "'", "''") + "'", func(v any) (int, bool) {
			other, ok := v.(string)
			return slices.Compare([]rune(other), []rune(x)), ok
		}
	case float64:
		return fmt.Sprint(x), func(v any) (int, bool) {
			other, ok := v.(float64)
			return slices.Compare([]float64{other}, []float64{x}), ok
		}
	case bool:
		return fmt.Sprint(x), func(v any) (int, bool) {
			other, ok := v.(bool)
			return int(verdictOf(other) - verdictOf(x)), ok
		}
	}
	return g.constant(field)
}

// comparison returns the constant of a comparison, and its meaning.
func (g grid) comparison(field, sign string) (string, func(literal) verdict) {
	text, order := g.constant(field)
	return text, func(l literal) verdict {
		o, ok := order(l.property(field))
		if !ok {
			return unknown
		}
		return verdictOf(o < 0 && strings.Contains(sign, "<") || o == 0 && strings.Contains(sign, "=") || o > 0 && strings.Contains(sign, ">"))
	}
}

func (g grid) anyBox() feature.Box {
	a, b := g.point(), g.point()
	return feature.Box{W: a.X, S: min(a.Y, b.Y), E: b.X, N: max(a.Y, b.Y)}
}

func (l literal) meetsWrapped(box feature.Box) bool {
	if box.W <= box.E {
		return l.meets(box)
	}
	return l.meets(feature.Box{W: box.W, S: box.S, E: 180, N: box.N}) || l.meets(feature.Box{W: -180, S: box.S, E: box.E, N: box.N})
}

func (l literal) meetsSegment(a, b feature.Point) bool {
	met := l.covers(a)
	l.edges(true, func(_ feature.Part, p, q feature.Point) { met = met || exact.SegmentsMeet(p, q, a, b) })
	return met
}

func (g grid) spatialPredicate() predicate {
	box, a, b := g.anyBox(), g.point(), g.point()
	region, meets := "BBOX("+formatNumbers(box.W, box.S, box.E, box.N)+")", func(l literal) bool { return l.meetsWrapped(box) }
	if g.IntN(2) == 0 {
		region, meets = fmt.Sprintf("LINESTRING(%v %v, %v %v)", a.X, a.Y, b.X, b.Y), func(l literal) bool { return l.meetsSegment(a, b) }
	}
	function := []string{"S_INTERSECTS", "S_INTERSECTS", "S_DISJOINT"}[g.IntN(3)]
	return predicate{function + "(geometry, " + region + ")", func(l literal) verdict {
		if l.Null {
			return unknown
		}
		return verdictOf(meets(l) == (function == "S_INTERSECTS"))
	}}
}

// predicate draws a filter. Its tests tend to be of one field, so that their ranges meet.
func (g grid) predicate(depth int, field string) predicate {
	if field == "" || g.IntN(3) == 0 {
		field = append(fieldNames, "key")[g.IntN(len(fieldNames)+1)]
	}
	if depth > 0 && g.IntN(4) > 0 {
		a, b := g.predicate(depth-1, field), g.predicate(depth-1, field)
		return []predicate{
			{"(" + a.text + ") AND (" + b.text + ")", func(l literal) verdict { return min(a.of(l), b.of(l)) }},
			{"(" + a.text + ") OR (" + b.text + ")", func(l literal) verdict { return max(a.of(l), b.of(l)) }},
			{"NOT (" + a.text + ")", func(l literal) verdict { return -a.of(l) }},
		}[g.IntN(5)/2]
	}
	switch g.IntN(12) {
	case 0, 1:
		return g.spatialPredicate()
	case 2:
		if g.IntN(3) == 0 {
			return predicate{"geometry IS NULL", func(l literal) verdict { return verdictOf(l.Null) }}
		}
		return predicate{field + " IS NULL", func(l literal) verdict { return verdictOf(l.property(field) == nil) }}
	case 3:
		prefix := strings.ReplaceAll(g.value("s").(string), "'", "")
		field := []string{"s", "s", "mixed", "from"}[g.IntN(4)]
		return predicate{field + " LIKE '" + prefix + "%'", func(l literal) verdict {
			text, ok := l.property(field).(string)
			if !ok {
				return unknown
			}
			return verdictOf(strings.HasPrefix(text, prefix))
		}}
	case 4:
		low, above := g.comparison(field, ">=")
		high, below := g.comparison(field, "<=")
		return predicate{field + " BETWEEN " + low + " AND " + high, func(l literal) verdict { return min(above(l), below(l)) }}
	case 5:
		x, isX := g.comparison(field, "=")
		y, isY := g.comparison(field, "=")
		return predicate{field + " IN (" + x + ", " + y + ")", func(l literal) verdict { return max(isX(l), isY(l)) }}
	}
	sign := []string{"=", "=", "<>", "<", "<=", ">", ">="}[g.IntN(7)]
	text, meaning := g.comparison(field, sign)
	return predicate{field + " " + sign + " " + text, meaning}
}

// period draws a datetime, and its meaning for features that last from one field to another.
func (g grid) period(start, end string) (string, func(literal) bool) {
	from, until := g.value("from"), g.value("from")
	first, _, _ := readTime(from)
	if _, last, _ := readTime(until); last.Before(first) {
		until = from
	}
	text := fmt.Sprint(from, "/", until)
	switch g.IntN(4) {
	case 0:
		text, until = from.(string), from
	case 1:
		text, until = fmt.Sprint(from, "/.."), "9999-01-01"
	case 2:
		text, first = fmt.Sprint("/", until), time.Time{}
	}
	_, last, _ := readTime(until)
	return text, func(l literal) bool {
		begins, _, hasStart := readTime(l.property(start))
		_, ends, hasEnd := readTime(l.property(end))
		return (!hasStart || !begins.After(last)) && (!hasEnd || !ends.Before(first))
	}
}
