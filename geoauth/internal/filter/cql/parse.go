package cql

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"
)

// The limits of a filter.
const (
	MaxLength = 16 << 10 // in bytes of UTF-8
	MaxDepth  = 64       // of parentheses, NOT and signs, one within another
)

// GeometryName is what a filter calls a feature's geometry.
const GeometryName = "geometry"

// Parse reads a filter. An error is an [*Error].
func Parse(source string) (f *Filter, err error) {
	if len(source) > MaxLength {
		return nil, &Error{utf8.RuneCountInString(source[:MaxLength]) + 1, fmt.Sprintf("it passes the limit of %d bytes", MaxLength)}
	}
	// A fault is raised as a panic, which spares each rule of the grammar its error path.
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *Error:
			f, err = nil, cause
		default:
			panic(cause)
		}
	}()
	p := &parser{source: source}
	if valid := bytes.ToValidUTF8([]byte(source), []byte{0}); string(valid) != source {
		at := 0
		for valid[at] == source[at] {
			at++
		}
		return nil, p.fault(token{at: at}, "it is not UTF-8")
	}
	p.scan()
	f = p.disjunction()
	if p.peek().class != end {
		return nil, p.unexpected("AND, OR or the end")
	}
	return f, nil
}

type parser struct {
	source string
	tokens []token // those not yet read
	depth  int
}

func (p *parser) fault(at token, format string, args ...any) *Error {
	return &Error{utf8.RuneCountInString(p.source[:at.at]) + 1, fmt.Sprintf(format, args...)}
}

func (p *parser) unexpected(want string) *Error {
	t := p.peek()
	if slices.Contains([]string{"+", "-", "*", "/", "%", "^", "DIV"}, t.name) {
		return p.fault(t, "arithmetic (%s) is not supported", t.text)
	}
	return p.fault(t, "%s must come, and not %v", want, t)
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) next() token {
	t := p.peek()
	if t.class != end {
		p.tokens = p.tokens[1:]
	}
	return t
}

// skip reads a keyword or a mark, if it comes next.
func (p *parser) skip(name string) bool {
	found := p.peek().name == name
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(name string) {
	if !p.skip(name) {
		panic(p.unexpected(fmt.Sprintf("%q", name)))
	}
}

// calls reports whether one of these functions comes next.
func (p *parser) calls(names ...string) bool {
	return slices.Contains(names, p.peek().name) && p.tokens[1].name == "("
}

// nested reads something one level deeper.
func nested[T any](p *parser, read func() T) T {
	p.depth++
	if p.depth > MaxDepth {
		panic(p.fault(p.peek(), "it is nested deeper than the limit of %d levels", MaxDepth))
	}
	result := read()
	p.depth--
	return result
}

// enclosed reads something in parentheses.
func enclosed[T any](p *parser, read func() T) T {
	p.expect("(")
	result := nested(p, read)
	p.expect(")")
	return result
}

// series reads one or more of something, with a keyword or a mark between them.
func series[T any](p *parser, between string, read func() T) []T {
	items := []T{read()}
	for p.skip(between) {
		items = append(items, read())
	}
	return items
}

// list reads one or more of something, in parentheses and between commas.
func list[T any](p *parser, read func() T) []T {
	return enclosed(p, func() []T { return series(p, ",", read) })
}

func (p *parser) disjunction() *Filter { return join(Or, series(p, "OR", p.conjunction)...) }

func (p *parser) conjunction() *Filter { return join(And, series(p, "AND", p.factor)...) }

func (p *parser) factor() *Filter {
	switch name := p.peek().name; {
	case p.skip("NOT"):
		return nested(p, p.factor).negated()
	case p.calls("S_INTERSECTS", "S_DISJOINT"):
		return p.spatialTest()
	case name == "(" && !p.isOperand():
		return enclosed(p, p.disjunction)
	case name == "TRUE" && !p.isOperand():
		p.next()
		return join(And)
	case name == "FALSE" && !p.isOperand():
		p.next()
		return join(Or)
	}
	return p.test()
}

// isOperand reports whether an operator follows the next token, or the parenthesis that closes it.
// That tells "(a) = 1" from "(a = 1)".
func (p *parser) isOperand() bool {
	open := 0
	for i, t := range p.tokens[:len(p.tokens)-1] {
		switch t.name {
		case "(":
			open++
		case ")":
			open--
		}
		if open == 0 {
			after := p.tokens[i+1].name
			_, compares := comparisons[after]
			return compares || slices.Contains([]string{"NOT", "LIKE", "ILIKE", "BETWEEN", "IN", "IS"}, after)
		}
	}
	return false
}
