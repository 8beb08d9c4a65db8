package main

import (
	"strings"
	"testing"
)

func TestSignedTextCannotSteerATerminal(t *testing.T) {
	const text = "1,\"é\x1b[2J\r\a\x7f\u009b\t😀\"\n"
	const want = `1,"é\u001b[2J\u000d\u0007\u007f\u009b` + "\t😀\"\n"
	for cut := range len(text) { // a buffer may end within a character
		var shown strings.Builder
		w := &controlEscaper{out: &shown}
		for _, piece := range []string{text[:cut], text[cut:]} {
			_, err := w.Write([]byte(piece))
			check(t, err)
		}
		if shown.String() != want {
			t.Errorf("cut at %d: got %q", cut, shown.String())
		}
	}
}
