package main

import (
	"fmt"
	"io"
	"os"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"
)

// textOutput returns standard output, for text that a source has signed. A signature does not make it fit to steer a terminal.
func textOutput() io.Writer {
	if term.IsTerminal(int(os.Stdout.Fd())) {
		return &controlEscaper{out: os.Stdout}
	}
	return os.Stdout
}

// A controlEscaper writes UTF-8 with JSON's escapes for all control characters but tabs and newlines. So JSON keeps its meaning.
type controlEscaper struct {
	out     io.Writer
	pending []byte // the start of a character that the next write completes
}

func (e *controlEscaper) Write(text []byte) (int, error) {
	e.pending = append(e.pending, text...)
	var escaped []byte
	for utf8.FullRune(e.pending) {
		r, size := utf8.DecodeRune(e.pending)
		e.pending = e.pending[size:]
		if unicode.IsControl(r) && r != '\t' && r != '\n' {
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		} else {
			escaped = utf8.AppendRune(escaped, r)
		}
	}
	if _, err := e.out.Write(escaped); err != nil {
		return 0, err
	}
	return len(text), nil
}
