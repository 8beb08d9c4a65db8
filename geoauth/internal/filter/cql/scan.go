package cql

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// An Error is a fault in the text of a filter.
type Error struct {
	Position int // of the character at fault, from 1
	Reason   string
}

func (e *Error) Error() string { return fmt.Sprintf("at character %d, %s", e.Position, e.Reason) }

type class uint8

const (
	end    class = iota
	word         // a keyword, or the name of a field or a function
	quoted       // the name of a field, in double quotes
	text         // in single quotes
	digits
	mark
)

type token struct {
	class class
	text  string // without quotes and escapes
	name  string // of a word in capitals, or of a mark; otherwise empty
	at    int    // in bytes
}

func (t token) String() string {
	if t.class == end {
		return "the end"
	}
	return fmt.Sprintf("%.40q", t.text)
}

var numberText = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// startsWord takes all characters beyond ASCII for letters, so that no table of Unicode is needed.
func startsWord(c byte) bool {
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || c == '_' || c == ':' || c >= utf8.RuneSelf
}

func capital(c rune) rune {
	if 'a' <= c && c <= 'z' {
		return c - 'a' + 'A'
	}
	return c
}

// scan cuts the source into tokens, of which the last is the end.
func (p *parser) scan() {
	for at := 0; at < len(p.source); {
		if strings.IndexByte(" \t\r\n", p.source[at]) >= 0 {
			at++
			continue
		}
		t, size := p.scanToken(at)
		t.at = at
		p.tokens = append(p.tokens, t)
		at += size
	}
	p.tokens = append(p.tokens, token{class: end, at: len(p.source)})
}

func (p *parser) scanToken(at int) (t token, size int) {
	rest := p.source[at:]
	switch c := rest[0]; {
	case c == '\'':
		return p.scanQuoted(text, at)
	case c == '"':
		return p.scanQuoted(quoted, at)
	case startsWord(c):
		for size < len(rest) && (startsWord(rest[size]) || isDigit(rest[size]) || rest[size] == '.') {
			size++
		}
		return token{class: word, text: rest[:size], name: strings.Map(capital, rest[:size])}, size
	case isDigit(c) || c == '.':
		if number := numberText.FindString(rest); number != "" {
			return token{class: digits, text: number}, len(number)
		}
	}
	size = 1
	for _, pair := range []string{"<>", "<=", ">=", "!="} {
		if strings.HasPrefix(rest, pair) {
			size = len(pair)
		}
	}
	return token{class: mark, text: rest[:size], name: rest[:size]}, size
}

// scanQuoted reads up to the closing quote. A quote is escaped by doubling it, or in text by a backslash.
// Two backslashes stay two, which a pattern takes for one, and escape nothing.
func (p *parser) scanQuoted(c class, at int) (t token, size int) {
	rest := p.source[at:]
	quote := rest[:1]
	var content strings.Builder
	for size = 1; size < len(rest); size++ {
		switch pair := rest[size:min(size+2, len(rest))]; {
		case pair == quote+quote || c == text && pair == `\'`:
			content.WriteString(quote)
			size++
		case c == text && pair == `\\`:
			content.WriteString(pair)
			size++
		case pair[:1] == quote:
			return token{class: c, text: content.String()}, size + 1
		default:
			content.WriteByte(rest[size])
		}
	}
	panic(p.fault(token{at: at}, "the quote %s is never closed", quote))
}
