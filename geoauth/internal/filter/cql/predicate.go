package cql

import (
	"bytes"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
)

var (
	comparisons = map[string]Op{"=": Equal, "<>": Unequal, "!=": Unequal, "<": Less, ">=": AtLeast, ">": Greater, "<=": AtMost}
	// mirrored gives the comparison with its sides exchanged.
	mirrored = map[Op]Op{Equal: Equal, Unequal: Unequal, Less: Greater, AtLeast: AtMost, Greater: Less, AtMost: AtLeast}
	keywords = []string{"AND", "OR", "NOT", "LIKE", "ILIKE", "BETWEEN", "IN", "IS"}
)

// An operand is a field, whose name is its token's text, or a value.
type operand struct {
	token
	key    Key  // nil for a field
	folded bool // whether it stands in CASEI
}

// test reads an operand, an operator and what that takes.
func (p *parser) test() *Filter {
	left := p.operand()
	if op, ok := comparisons[p.peek().name]; ok {
		p.next()
		right := p.operand()
		if left.key != nil {
			return p.compare(mirrored[op], right, left)
		}
		return p.compare(op, left, right)
	}
	is := p.skip("IS")
	not := p.skip("NOT")
	var f *Filter
	switch {
	case is:
		p.expect("NULL")
		f = p.nullTest(left)
	case p.skip("LIKE"):
		f = p.like(left, p.operand())
	case p.skip("ILIKE"): // which GDAL sends
		right := p.operand()
		f = p.like(p.caseless(left), p.caseless(right))
	case p.skip("BETWEEN"):
		low := p.compare(AtLeast, left, p.operand())
		p.expect("AND")
		f = join(And, low, p.compare(AtMost, left, p.operand()))
	case p.skip("IN"):
		f = join(Or, list(p, func() *Filter { return p.compare(Equal, left, p.operand()) })...)
	default:
		panic(p.unexpected("a comparison, LIKE, BETWEEN, IN or IS NULL"))
	}
	if not {
		return f.negated()
	}
	return f
}

func (p *parser) needField(o operand) {
	if o.key != nil {
		panic(p.fault(o.token, "a field must be tested, and not the value %v; a field's name takes double quotes or none", o.token))
	}
}

func (p *parser) nullTest(field operand) *Filter {
	p.needField(field)
	if field.text == GeometryName {
		return &Filter{Op: NullGeometry, spatial: true}
	}
	return &Filter{Op: Null, Field: field.text}
}

func (p *parser) compare(op Op, field, value operand) *Filter {
	p.needField(field)
	if value.key == nil {
		panic(p.fault(value.token, "%v names a field, and comparing two fields is not supported; text takes single quotes", value.token))
	}
	// With CASEI on one side only, a test would seem to ignore case, and not do so.
	if field.folded != value.folded {
		alreadyFolded := field.folded && value.key.Kind() == Text && bytes.Equal(fold(value.key), value.key)
		if !alreadyFolded {
			panic(p.fault(value.token, "CASEI must be on both sides, as in CASEI(name) = CASEI('Oslo')"))
		}
	}
	return &Filter{Op: op, Field: field.text, Folded: field.folded, Key: value.key}
}

func (p *parser) like(field, pattern operand) *Filter {
	f := p.compare(Like, field, pattern)
	if f.Key.Kind() != Text {
		panic(p.fault(pattern.token, "LIKE takes text in single quotes"))
	}
	f.Pattern = newPattern(f.Key[1:])
	return f
}

func (p *parser) caseless(o operand) operand {
	if o.key != nil {
		if o.key.Kind() != Text {
			panic(p.fault(o.token, "only text has a case, and %v is not text", o.token))
		}
		o.key = fold(o.key)
	}
	o.folded = true
	return o
}

func (p *parser) operand() operand {
	switch t := p.peek(); {
	case t.name == "(":
		return enclosed(p, p.operand)
	case t.name == "-" || t.name == "+" || t.class == digits:
		number := p.number()
		return operand{token: t, key: appendNumber(nil, number)}
	case t.name == "TRUE" || t.name == "FALSE":
		return operand{token: p.next(), key: appendBoolean(nil, t.name == "TRUE")}
	case t.name == "NULL":
		panic(p.fault(t, "nothing compares with NULL: write IS NULL or IS NOT NULL"))
	case t.class == text:
		return operand{token: p.next(), key: textKey(t.text)}
	case t.class == quoted:
		return operand{token: p.next()}
	case t.class != word || slices.Contains(keywords, t.name):
		panic(p.unexpected("a field or a value"))
	case p.tokens[1].name == "(":
		return p.call()
	}
	return operand{token: p.next()}
}

func (p *parser) call() operand {
	switch function := p.next(); function.name {
	case "CASEI":
		return p.caseless(enclosed(p, p.operand))
	case "DATE", "TIMESTAMP":
		argument := enclosed(p, p.next)
		want, example := feature.TypeDate, "2024-05-01"
		if function.name == "TIMESTAMP" {
			want, example = feature.TypeDateTime, "2024-05-01T10:00:00Z"
		}
		instant, found := metadata.ParseTime(argument.text)
		if argument.class != text || found != want {
			panic(p.fault(argument, "%s takes a real %s such as '%s', and not %v", function.name, want, example, argument))
		}
		return operand{token: argument, key: appendTime(nil, instant)}
	default:
		panic(p.fault(function, "%.40s is not supported here; the functions are CASEI, DATE, TIMESTAMP, S_INTERSECTS and S_DISJOINT", function.text))
	}
}

// number reads a number with any signs and parentheses, as in the "( - (5))" that QGIS writes.
func (p *parser) number() float64 {
	switch {
	case p.skip("-"):
		return 0 - nested(p, p.number) // which is never -0
	case p.skip("+"):
		return nested(p, p.number)
	case p.peek().name == "(":
		return enclosed(p, p.number)
	case p.peek().class != digits:
		panic(p.unexpected("a number"))
	}
	t := p.next()
	number, ok := feature.ParseNumber(t.text)
	// A long integer would be rounded, and then equal a value that it is not.
	if integer := strings.TrimLeft(t.text, "0"); ok && integer != "" && !strings.ContainsAny(integer, ".eE") {
		_, _, err := feature.AppendCanonical(nil, []byte(integer))
		ok = err == nil
	}
	if !ok {
		panic(p.fault(t, "the number %v is more than a float64 can hold", t))
	}
	return number
}
