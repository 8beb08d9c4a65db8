package input

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/geoauth/gisd/ingest/internal/charset"
)

// guessWindow is how much text, from the first byte outside ASCII, the choice between UTF-8 and a code page rests on.
const guessWindow = 64 << 10

// A guesser passes ASCII on, and chooses between UTF-8 and a code page at the first other byte.
type guesser struct {
	text     *Text
	declared charset.Charset // the code page that the file names, or zero
	in       *bufio.Reader
	before   []byte    // the last ASCII passed on, in which the first word to be judged may start
	rest     io.Reader // set once it has chosen
}

func (g *guesser) Read(p []byte) (int, error) {
	if g.text.refusal != nil {
		return 0, g.text.refusal
	}
	if g.rest != nil {
		return g.rest.Read(p)
	}
	ahead, err := g.in.Peek(guessWindow)
	if len(ahead) == 0 {
		return 0, err
	}
	n := asciiPrefix(ahead[:min(len(ahead), len(p))])
	if n > 0 || len(p) == 0 {
		g.remember(ahead[:n])
		return g.in.Read(p[:n])
	}
	g.choose(ahead)
	return g.Read(p)
}

func (g *guesser) remember(ascii []byte) {
	const most = 32
	g.before = append(g.before, ascii[max(0, len(ascii)-most):]...)
	g.before = g.before[max(0, len(g.before)-most):]
}

func (g *guesser) choose(ahead []byte) {
	t := g.text
	valid, invalid := countUTF8(ahead)
	switch {
	case g.declared.Name != "" && valid > 0 && invalid == 0:
		t.refusal = fmt.Errorf("the file declares %s, but its text looks like UTF-8; settle it with --encoding UTF-8 or --encoding %[1]s", g.declared.Name)
	case g.declared.Name != "":
		g.rest = t.decodeAs(g.in, g.declared)
	case valid >= invalid: // damaged UTF-8 is for the parser to refuse, at its first fault
		g.rest = g.in
	default:
		western := charset.Western()
		sample := ahead[:min(len(ahead), 40)]
		if end := bytes.IndexAny(sample, "\"<\r\n"); end >= 0 {
			sample = sample[:end]
		}
		sample, _ = western.Encoding.NewDecoder().Bytes(sample) // it has a character for every byte
		t.notices.Add(fmt.Sprintf("the text is not UTF-8 and was read as %s, which gives %q; if that is wrong, name the encoding with --encoding", western.Name, "…"+string(sample)))
		t.evidence = new(charset.Evidence)
		t.evidence.Add(g.before)
		g.rest = t.decodeAs(witness{g.in, t}, western)
	}
}

// A witness adds all that is read to the evidence on a guess, and fails at the end if the guess was wrong.
type witness struct {
	in   io.Reader
	text *Text
}

func (w witness) Read(p []byte) (int, error) {
	n, err := w.in.Read(p)
	w.text.evidence.Add(p[:n])
	if err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure, not the end
		w.text.refusal = w.text.evidence.Check()
		if w.text.refusal != nil {
			return n, w.text.refusal
		}
	}
	return n, err
}

func asciiPrefix(text []byte) int {
	const highBits = 0x8080808080808080 // of eight bytes at once
	i := 0
	for i+8 <= len(text) && binary.LittleEndian.Uint64(text[i:])&highBits == 0 {
		i += 8
	}
	for i < len(text) && text[i] < utf8.RuneSelf {
		i++
	}
	return i
}

// countUTF8 counts the characters of several bytes, and the bytes that are no part of a character.
func countUTF8(text []byte) (valid, invalid int) {
	for len(text) > 0 {
		r, n := utf8.DecodeRune(text)
		if n > 1 {
			valid++
		} else if r == utf8.RuneError && (utf8.FullRune(text) || valid == 0) {
			invalid++
		}
		text = text[n:]
	}
	return valid, invalid
}
