package feature

import (
	"bytes"
	"cmp"
	"errors"
	"math/bits"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// The characters that have a two-byte escape, and the letter of each. The last is read but never written.
const (
	escaped       = "\"\\\b\f\n\r\t/"
	escapeLetters = `"\bfnrt/`
	hexDigits     = "0123456789abcdef"
)

var (
	errUTF8      = errors.New("a string is not valid UTF-8")
	errControl   = errors.New("a string holds a control character that is not escaped")
	errEscape    = errors.New("a string holds an invalid escape")
	errSurrogate = errors.New("a string holds half of a surrogate pair")
)

// plain marks the ASCII characters that stand for themselves in a string.
var plain = func() (table [256]bool) {
	for b := ' '; b < utf8.RuneSelf; b++ {
		table[b] = b != '"' && b != '\\'
	}
	return table
}()

// plainEnd returns the index of the first byte from i on that is not plain. It takes eight bytes at a
// time, since most of an answer is one long string.
func plainEnd[T string | []byte](text T, i int) int {
	const ones = 0x0101010101010101
	for ; i+8 <= len(text); i += 8 {
		t := text[i : i+8]
		w := uint64(t[0]) | uint64(t[1])<<8 | uint64(t[2])<<16 | uint64(t[3])<<24 |
			uint64(t[4])<<32 | uint64(t[5])<<40 | uint64(t[6])<<48 | uint64(t[7])<<56
		// Each term sets the high bit of one sort of byte: not ASCII, below a space, a quote, a backslash.
		// A borrow can mark a plain byte too, but only after one that is rightly marked.
		marks := (w | (w - ' '*ones) | (w ^ '"'*ones - ones) | (w ^ '\\'*ones - ones)) & (0x80 * ones)
		if marks != 0 {
			return i + bits.TrailingZeros64(marks)/8
		}
	}
	for i < len(text) && plain[text[i]] {
		i++
	}
	return i
}

// AppendString appends s as a canonical JSON string. Each byte of invalid UTF-8 becomes U+FFFD.
func AppendString(dst []byte, s string) []byte {
	dst = append(dst, '"')
	for {
		i := plainEnd(s, 0)
		dst = append(dst, s[:i]...)
		if i == len(s) {
			break
		}
		r, n := utf8.DecodeRuneInString(s[i:])
		dst = appendRune(dst, r)
		s = s[i+n:]
	}
	return append(dst, '"')
}

func appendRune(dst []byte, r rune) []byte {
	if r >= utf8.RuneSelf || plain[r] {
		return utf8.AppendRune(dst, r)
	}
	if k := strings.IndexByte(escaped, byte(r)); k >= 0 {
		return append(dst, '\\', escapeLetters[k])
	}
	return append(dst, '\\', 'u', '0', '0', hexDigits[r>>4], hexDigits[r&15])
}

func (c *canonicalizer) string(i int) (int, error) {
	src := c.src
	i++ // the opening quote
	for {
		i = plainEnd(src, i)
		if i == len(src) {
			return i, errEnd
		}
		if src[i] == '"' {
			return i + 1, nil
		}
		r, n, err := nextRune(src[i:])
		if err != nil {
			return i, err
		}
		if src[i] == '\\' {
			var buf [6]byte
			if text := appendRune(buf[:0], r); !bytes.Equal(text, src[i:i+n]) {
				c.replace(i, i+n)
				c.out = append(c.out, text...)
			}
		}
		i += n
	}
}

// nextRune decodes the first character of a string's text, which must not be empty. n is never 0.
func nextRune(text []byte) (r rune, n int, err error) {
	switch {
	case text[0] < ' ':
		return utf8.RuneError, 1, errControl
	case text[0] != '\\':
		r, n = utf8.DecodeRune(text)
		if r != utf8.RuneError || n > 1 {
			return r, n, nil
		}
		if !utf8.FullRune(text) {
			return r, n, errEnd
		}
		return r, n, errUTF8
	case len(text) == 1:
		return utf8.RuneError, 1, errEnd
	}
	if k := strings.IndexByte(escapeLetters, text[1]); k >= 0 {
		return rune(escaped[k]), 2, nil
	}
	r, err = codeUnit(text)
	if err != nil {
		return utf8.RuneError, 1, err
	}
	if !utf16.IsSurrogate(r) {
		return r, 6, nil
	}
	low, err := codeUnit(text[6:])
	r = utf16.DecodeRune(r, low)
	if r == utf8.RuneError && !errors.Is(err, errEnd) {
		err = errSurrogate
	}
	if err != nil {
		return r, 6, err
	}
	return r, 12, nil
}

// codeUnit decodes a leading \uXXXX.
func codeUnit(text []byte) (r rune, err error) {
	for i := range 6 {
		if i == len(text) {
			return 0, errEnd
		}
		switch b := text[i]; {
		case i < 2 && b == `\u`[i]:
		case i >= 2 && b-'0' <= 9:
			r = r<<4 | rune(b-'0')
		case i >= 2 && (b|0x20)-'a' <= 5:
			r = r<<4 | rune((b|0x20)-'a'+10)
		default:
			return 0, errEscape
		}
	}
	return r, nil
}

// Unquote returns the text of a string in canonical JSON, and any other value as it is. The result may share the value's bytes.
func Unquote(value []byte) []byte {
	if len(value) < 2 || value[0] != '"' {
		return value
	}
	return unescape(value[1 : len(value)-1])
}

// unescape decodes the text between a string's quotes.
func unescape(text []byte) []byte {
	before, _, hasEscape := bytes.Cut(text, []byte{'\\'})
	if !hasEscape {
		return text
	}
	decoded := append(make([]byte, 0, len(text)), before...)
	for rest := text[len(before):]; len(rest) > 0; {
		r, n, _ := nextRune(rest)
		decoded = utf8.AppendRune(decoded, r)
		rest = rest[n:]
	}
	return decoded
}

// compareNames orders the texts of two valid strings by their UTF-16 code units (RFC 8785, section 3.2.3).
func compareNames(a, b []byte) int {
	for len(a) > 0 && len(b) > 0 {
		ra, rb := rune(a[0]), rune(b[0])
		na, nb := 1, 1
		if !plain[ra] || !plain[rb] {
			ra, na, _ = nextRune(a)
			rb, nb, _ = nextRune(b)
		}
		if ra != rb {
			return cmp.Compare(utf16Rank(ra), utf16Rank(rb))
		}
		a, b = a[na:], b[nb:]
	}
	return cmp.Compare(len(a), len(b))
}

// utf16Rank moves U+E000 to U+FFFF behind the characters that take a surrogate pair.
func utf16Rank(r rune) rune {
	if r >= 0xE000 && r <= 0xFFFF {
		return r + utf8.MaxRune
	}
	return r
}
