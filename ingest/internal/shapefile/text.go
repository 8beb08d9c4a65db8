package shapefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/transform"

	"github.com/geoauth/gisd/ingest/internal/charset"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// A decoder turns the text of a table into UTF-8.
type decoder struct {
	files *fileSet
	out   *sink.Sink

	charset     charset.Charset
	transformer transform.Transformer // nil until the charset is settled
	basis       string                // what settled it
	forced      bool                  // by the user
	buffer      []byte

	// How many values other than ASCII were decoded, and how many of them were valid UTF-8.
	decoded, likeUTF8 int
}

func newDecoder(files *fileSet, override charset.Charset, language byte, out *sink.Sink) (*decoder, error) {
	d := &decoder{files: files, out: out, charset: charset.UTF8(), forced: override.Name != ""}
	if d.forced {
		if override.IsUTF16() {
			return nil, errors.New("a dBASE table cannot hold UTF-16: give --encoding another encoding")
		}
		return d.use(override, "as --encoding says"), nil
	}
	for _, ending := range []string{".cpg", ".cst"} { // the second is GeoServer's
		label, err := files.text(ending, 100)
		if err != nil {
			return nil, err
		}
		if c, err := charset.Lookup(label); err == nil && !c.IsUTF16() {
			return d.use(c, "as the "+ending+" file says"), nil
		}
		if label != "" {
			out.Notice("the %s file was ignored: %.40q is not a supported encoding", ending, label)
		}
	}
	if c, ok := charset.ForLanguage(language); ok && language != charset.SystemLanguage {
		d.use(c, "as the table's language byte says")
	}
	return d, nil
}

func (d *decoder) use(c charset.Charset, basis string) *decoder {
	d.charset = c
	d.transformer = c.Encoding.NewDecoder()
	d.basis = basis
	return d
}

func (d *decoder) name() string { return d.charset.Name }

// decode returns text as UTF-8, valid until the next call. Text that may have
// been cut to fit its field may end inside a character.
func (d *decoder) decode(text []byte, mayBeCut bool) ([]byte, error) {
	if isASCII(text) {
		return text, nil
	}
	if d.transformer == nil {
		if err := d.guess(); err != nil {
			return nil, err
		}
	}
	d.decoded++
	valid := utf8.Valid(text)
	if valid {
		d.likeUTF8++
		if d.charset.IsUTF8() {
			return text, nil
		}
	}
	d.buffer = slices.Grow(d.buffer[:0], 4*len(text))[:4*len(text)]
	d.transformer.Reset()
	n, _, err := d.transformer.Transform(d.buffer, text, !mayBeCut)
	if errors.Is(err, transform.ErrShortSrc) {
		d.out.Tally("text that was cut inside its last character lost that character")
	} else if err != nil {
		return nil, err
	}
	if bytes.Contains(d.buffer[:n], []byte(string(utf8.RuneError))) {
		if !d.forced {
			return nil, fmt.Errorf("%.40q is not %s, %s: name the right encoding with --encoding", text, d.name(), d.basis)
		}
		d.out.Tally("bytes that are not " + d.name() + " became U+FFFD")
	}
	return d.buffer[:n], nil
}

func isASCII(text []byte) bool {
	var all byte
	for _, c := range text {
		all |= c
	}
	return all < utf8.RuneSelf
}

// guess settles on UTF-8 if the whole table is valid in it, and else on Windows-1252 if its text looks Western in that.
func (d *decoder) guess() error {
	var whole bool      // some character of several bytes is complete
	var cut, bad string // text that ends inside a character, and text that is not UTF-8
	err := d.eachText(func(text []byte, mayBeCut bool) bool {
		kept := text
		if mayBeCut {
			kept = withoutCutEnd(text)
		}
		if !utf8.Valid(kept) {
			bad = string(text)
		} else if len(kept) < len(text) && cut == "" {
			cut = string(text)
		}
		whole = whole || !isASCII(kept)
		return bad == ""
	})
	if err != nil {
		return err
	}
	if bad == "" && whole {
		d.use(charset.UTF8(), "as the rest of the table is")
		return nil
	}
	var evidence charset.Evidence
	err = d.eachText(func(text []byte, _ bool) bool {
		evidence.Add(text)
		evidence.EndWord()
		return true
	})
	if err := cmp.Or(err, evidence.Check()); err != nil {
		return err
	}
	d.use(charset.Western(), "which is only a guess")
	sample, err := d.charset.Encoding.NewDecoder().String(aroundFirstHighByte(cmp.Or(bad, cut)))
	d.out.Notice("nothing names the text's encoding for certain, so it was read as %s: if %q looks wrong, name the encoding with --encoding", d.name(), sample)
	return err
}

func withoutCutEnd(text []byte) []byte {
	for i := max(0, len(text)-utf8.UTFMax+1); i < len(text); i++ {
		if !utf8.FullRune(text[i:]) {
			return text[:i]
		}
	}
	return text
}

func aroundFirstHighByte(text string) string {
	at := slices.IndexFunc([]byte(text), func(c byte) bool { return c >= utf8.RuneSelf })
	return text[max(0, at-30):min(len(text), at+30)]
}

// eachText reads the table apart from the main stream, and visits its text until visit returns false.
func (d *decoder) eachText(visit func(text []byte, mayBeCut bool) bool) error {
	s, err := openStream(d.files, d.files.names[".dbf"])
	if err != nil {
		return err
	}
	defer s.close()
	l, err := readLayout(s)
	if err != nil {
		return err
	}
	for _, f := range l.fields {
		if !visit(trimText(f.rawName), true) {
			return nil
		}
	}
	for range l.rows {
		row, err := s.take(l.rowSize)
		if err != nil {
			return err
		}
		for i := range l.fields {
			f := &l.fields[i]
			raw := row[f.start:f.end]
			if f.kind == 'C' && !isDeleted(row) && !visit(trimText(raw), isFull(raw)) {
				return nil
			}
		}
	}
	return nil
}

func (d *decoder) finish() {
	if !d.forced && !d.charset.IsUTF8() && d.decoded > 0 && d.likeUTF8 == d.decoded {
		d.out.Notice("the text was read as %s, %s, but all of it is also valid UTF-8: if it looks wrong, use --encoding UTF-8", d.name(), d.basis)
	}
}
