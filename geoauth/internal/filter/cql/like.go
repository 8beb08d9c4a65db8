package cql

import (
	"bytes"
	"unicode/utf8"
)

// anyCharacter stands for _ in the pieces of a pattern. UTF-8 has no such byte.
const anyCharacter = 0xff

// A Pattern is the right side of LIKE.
type Pattern struct {
	pieces [][]byte // the stretches between one % and the next; there is at least one
}

// newPattern reads a pattern. A backslash escapes %, _ and itself, and elsewhere is a character like any other.
func newPattern(text []byte) *Pattern {
	p := new(Pattern)
	var piece []byte
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && i+1 < len(text) && bytes.IndexByte([]byte(`%_\`), text[i+1]) >= 0:
			i++
			piece = append(piece, text[i])
		case c == '%':
			p.pieces = append(p.pieces, piece)
			piece = nil
		case c == '_':
			piece = append(piece, anyCharacter)
		default:
			piece = append(piece, c)
		}
	}
	p.pieces = append(p.pieces, piece)
	return p
}

// Prefix returns the key of the text that every match begins with, and whether all text that begins so matches.
func (p *Pattern) Prefix() (key Key, enough bool) {
	prefix, _, wild := bytes.Cut(p.pieces[0], []byte{anyCharacter})
	return textKey(string(prefix)), !wild && len(p.pieces) == 2 && len(p.pieces[1]) == 0
}

// matches gives each piece the earliest place that it fits, which leaves the most room for the rest.
// No choice is ever undone, so the time is at most the text's length times the longest piece's.
func (p *Pattern) matches(text []byte) bool {
	at, ok := fit(p.pieces[0], text, 0)
	if !ok || len(p.pieces) == 1 {
		return ok && at == len(text)
	}
	for i := 1; ok && i < len(p.pieces); i++ {
		at, ok = find(p.pieces[i], text, at, i == len(p.pieces)-1)
	}
	return ok
}

// find returns the end of the first fit of a piece from start on. The last piece must end with the text.
func find(piece, text []byte, start int, last bool) (end int, ok bool) {
	for ; start <= len(text); start++ {
		if start < len(text) && !utf8.RuneStart(text[start]) {
			continue
		}
		if end, ok := fit(piece, text, start); ok && (!last || end == len(text)) {
			return end, true
		}
	}
	return 0, false
}

// fit returns where a piece ends, if the text has it at a place.
func fit(piece, text []byte, at int) (end int, ok bool) {
	for _, c := range piece {
		if at == len(text) || c != anyCharacter && c != text[at] {
			return 0, false
		}
		at++
		for c == anyCharacter && at < len(text) && !utf8.RuneStart(text[at]) {
			at++
		}
	}
	return at, true
}
