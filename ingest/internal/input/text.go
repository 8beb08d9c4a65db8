package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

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
	evidence *charset.Evidence // on the guess of Windows-1252, or nil if there was none
	refusal  error             // of the encoding
}

// Encoding names what the text was decoded from. A guess is made late, so ask after reading.
func (t *Text) Encoding() string { return t.encoding }

// Explain replaces a parser's error if the encoding is the likelier cause, and else adds that it was a guess, if it was.
func (t *Text) Explain(err error) error {
	if t.refusal != nil {
		return t.refusal
	}
	if err == nil || t.evidence == nil || errors.Is(err, report.ErrTooLarge) {
		return err
	}
	if refusal := t.evidence.Check(); refusal != nil {
		return refusal
	}
	return fmt.Errorf("%w (the text is not UTF-8 and was read as %s; --encoding names another)", err, t.encoding)
}

// Text is like [File.Stream] for a text format. The encoding is the one that the first bytes show;
// else that of --encoding; else UTF-8; else Windows-1252, with a notice. If the text does not look
// Western in that, reading ends in an error, so read to the end.
func (f *File) Text() (*Text, error) { return f.DeclaredText(charset.Charset{}) }

// DeclaredText is like [File.Text] for a file that names its own code page, which then takes the place of a guess.
func (f *File) DeclaredText(declared charset.Charset) (*Text, error) {
	head, err := f.Head()
	if err != nil {
		return nil, err
	}
	in, err := f.Stream()
	if err != nil {
		return nil, err
	}
	t := &Text{notices: f.source.Notices}
	t.Reader, err = t.decode(in, head, f.source.Encoding, declared)
	return t, err
}

// wideEncoding returns the form of UTF-16 or UTF-32 that a head shows, if any.
func wideEncoding(head []byte) (charset.Charset, bool) {
	zeros := []byte("....")
	for i, b := range head[:min(len(head), len(zeros))] {
		if b == 0 {
			zeros[i] = '0'
		}
	}
	for _, wide := range wideEncodings {
		if bytes.HasPrefix(head, []byte(wide.mark)) || string(zeros) == wide.zeros {
			return charset.Charset{Name: wide.name, Encoding: wide.encoding}, true
		}
	}
	return charset.Charset{}, false
}

// HeadText returns a head without a byte-order mark, and with one byte for each ASCII character.
func HeadText(head []byte) []byte {
	if wide, ok := wideEncoding(head); ok {
		head, _ = wide.Encoding.NewDecoder().Bytes(head) // it replaces what it cannot decode
	}
	return bytes.TrimPrefix(head, []byte(byteOrderMark))
}

// decode returns the text of in, which starts with head. chosen is the user's encoding and declared the file's, or zero.
func (t *Text) decode(in *bufio.Reader, head []byte, chosen, declared charset.Charset) (io.Reader, error) {
	if wide, ok := wideEncoding(head); ok {
		if chosen.Name != "" && !chosen.IsUTF16() {
			t.notices.Add("--encoding was not used: the file marks itself as " + wide.Name)
		}
		return t.decodeAs(in, wide), nil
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
	return &guesser{text: t, declared: declared, in: bufio.NewReaderSize(in, guessWindow)}, nil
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
