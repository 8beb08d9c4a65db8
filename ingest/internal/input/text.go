package input

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/geoauth/gisd/ingest/internal/charset"
	"github.com/geoauth/gisd/ingest/internal/report"
)

const byteOrderMark = "\ufeff"

// wideEncodings are told apart by a byte-order mark or else, as text formats start with ASCII, by where the zero bytes are.
var wideEncodings = []struct {
	name, mark, zeros string
	encoding          encoding.Encoding
}{
	{"UTF-32LE", "\xff\xfe\x00\x00", ".000", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
	{"UTF-32BE", "\x00\x00\xfe\xff", "000.", utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
	{"UTF-16LE", "\xff\xfe", ".0.0", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
	{"UTF-16BE", "\xfe\xff", "0.0.", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
}

// Text is the content of a file as UTF-8, without a byte-order mark.
type Text struct {
	io.Reader
	notices  *report.Notices
	encoding string
	guessed  bool
}

// Encoding names what the text was decoded from. A guess is made late, so ask after reading.
func (t *Text) Encoding() string { return t.encoding }

// Explain adds to a parser's error that the encoding was a guess, if it was.
func (t *Text) Explain(err error) error {
	if err == nil || !t.guessed || errors.Is(err, report.ErrTooLarge) {
		return err
	}
	return fmt.Errorf("%w (the text is not UTF-8 and was read as %s; --encoding names another)", err, t.encoding)
}

// Text is like [File.Stream] for a text format. The encoding is the one that the first bytes show;
// else that of --encoding; else UTF-8; else a guess, with a notice.
func (f *File) Text() (*Text, error) {
	head, err := f.Head()
	if err != nil {
		return nil, err
	}
	in, err := f.Stream()
	if err != nil {
		return nil, err
	}
	t := &Text{notices: f.source.Notices}
	t.Reader, err = t.decode(in, head, f.source.Encoding)
	return t, err
}

// decode returns the text of in, which starts with head. chosen is the user's encoding, or zero.
func (t *Text) decode(in *bufio.Reader, head []byte, chosen charset.Charset) (io.Reader, error) {
	zeros := []byte("....")
	for i, b := range head[:min(len(head), len(zeros))] {
		if b == 0 {
			zeros[i] = '0'
		}
	}
	for _, wide := range wideEncodings {
		if bytes.HasPrefix(head, []byte(wide.mark)) || string(zeros) == wide.zeros {
			if chosen.Name != "" && !chosen.IsUTF16() {
				t.notices.Add("--encoding was not used: the file marks itself as " + wide.name)
			}
			return t.decodeAs(in, charset.Charset{Name: wide.name, Encoding: wide.encoding}), nil
		}
	}
	t.encoding = charset.UTF8().Name
	if bytes.HasPrefix(head, []byte(byteOrderMark)) {
		if _, err := in.Discard(len(byteOrderMark)); err != nil {
			return nil, err
		}
		if chosen.Name == "" {
			return in, nil
		}
		if !chosen.IsUTF8() {
			t.notices.Add("--encoding was not used: the file marks itself as UTF-8")
			return in, nil
		}
	}
	if chosen.Name != "" {
		return t.decodeAs(in, chosen), nil
	}
	return &guesser{text: t, in: bufio.NewReaderSize(in, guessWindow)}, nil
}

func (t *Text) decodeAs(r io.Reader, c charset.Charset) io.Reader {
	t.encoding = c.Name
	return transform.NewReader(r, lossWatcher{c.Encoding.NewDecoder(), t})
}

// A lossWatcher gives notice when a decoder writes U+FFFD, as decoders do for bytes that have no meaning.
type lossWatcher struct {
	transform.Transformer
	text *Text
}

func (w lossWatcher) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	written, read, err = w.Transformer.Transform(dst, src, atEOF)
	if bytes.ContainsRune(dst[:written], '\ufffd') {
		w.text.notices.Add(fmt.Sprintf("read as %s, the text has U+FFFD in place of some characters; if the encoding is wrong, name it with --encoding", w.text.encoding))
	}
	return written, read, err
}

// guessWindow is how much text, from the first byte outside ASCII, a guess rests on.
const guessWindow = 64 << 10

// A guesser passes ASCII on, and chooses between UTF-8 and Windows-1252 at the first other byte.
type guesser struct {
	text *Text
	in   *bufio.Reader
	rest io.Reader // set once it has chosen
}

func (g *guesser) Read(p []byte) (int, error) {
	if g.rest != nil {
		return g.rest.Read(p)
	}
	ahead, err := g.in.Peek(guessWindow)
	if len(ahead) == 0 {
		return 0, err
	}
	n := asciiPrefix(ahead[:min(len(ahead), len(p))])
	if n > 0 || len(p) == 0 {
		return g.in.Read(p[:n])
	}
	g.rest = g.in
	if !mostlyUTF8(ahead) {
		western := charset.Western()
		sample, _, _ := bytes.Cut(ahead[:min(len(ahead), 40)], []byte(`"`))
		sample, _ = western.Encoding.NewDecoder().Bytes(sample) // it has a character for every byte
		g.text.notices.Add(fmt.Sprintf("the text is not UTF-8 and was read as %s, which gives %q; if that is wrong, name the encoding with --encoding", western.Name, "…"+string(sample)))
		g.text.guessed = true
		g.rest = g.text.decodeAs(g.in, western)
	}
	return g.rest.Read(p)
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

// mostlyUTF8 tells damaged UTF-8, which is refused at its first fault, from text in a code page.
func mostlyUTF8(text []byte) bool {
	score := 0
	for len(text) > 0 {
		r, n := utf8.DecodeRune(text)
		if n > 1 {
			score++
		} else if r == utf8.RuneError && utf8.FullRune(text) {
			score--
		}
		text = text[n:]
	}
	return score >= 0
}
