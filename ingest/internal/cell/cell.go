// Package cell writes the values of typed columns as canonical JSON, the same way for every binary format.
// A value that JSON cannot hold as it is gets a notice that names its field.
package cell

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/charset"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// MaxColumns is the most columns that a table may have.
const MaxColumns = 10_000

// A Writer appends the values of one field.
type Writer struct {
	out      *sink.Sink
	encoding charset.Charset
	field    string
	notices  map[string]string // with the field's name, by their text without it
}

// NewWriter returns the writer of a field, which notices name unless it is "". encoding is that of --encoding, or zero.
func NewWriter(out *sink.Sink, encoding charset.Charset, field string) *Writer {
	if encoding.Name != "" {
		out.Encoding = encoding.Name
	}
	return &Writer{out: out, encoding: encoding, field: field}
}

// Tally is a notice about this field in the current record.
func (w *Writer) Tally(text string) {
	if w.field == "" {
		w.out.Tally(text)
		return
	}
	if w.notices == nil {
		w.notices = map[string]string{}
	}
	if w.notices[text] == "" {
		w.notices[text] = fmt.Sprintf("field %.100q: %s", w.field, text)
	}
	w.out.Tally(w.notices[text])
}

// Null appends null.
func Null(dst []byte) []byte { return append(dst, "null"...) }

// maxExact is the bound up to which every integer is a float64.
const maxExact = 1 << 53

// Int appends a number, or a string if a number would come back with other digits.
func (w *Writer) Int(dst []byte, v int64) []byte {
	if -maxExact <= v && v <= maxExact {
		return strconv.AppendInt(dst, v, 10)
	}
	return w.Decimal(dst, strconv.FormatInt(v, 10))
}

// Uint is like [Writer.Int].
func (w *Writer) Uint(dst []byte, v uint64) []byte {
	if v <= maxExact {
		return strconv.AppendUint(dst, v, 10)
	}
	return w.Decimal(dst, strconv.FormatUint(v, 10))
}

// Decimal is like [Writer.Int], for a number written out with no exponent and no needless zero.
func (w *Writer) Decimal(dst []byte, digits string) []byte {
	v, err := strconv.ParseFloat(digits, 64)
	if err == nil && strconv.FormatFloat(v, 'f', -1, 64) == digits {
		return feature.AppendNumber(dst, v)
	}
	w.Tally("numbers too long for JSON became strings")
	return feature.AppendString(dst, digits)
}

// Float appends a number, or null for NaN and the infinities.
func (w *Writer) Float(dst []byte, v float64) []byte {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		w.Tally("NaN and infinite values became null")
	}
	return feature.AppendNumber(dst, v)
}

// Float32 appends the shortest decimal that stands for v, so that 0.1 is not 0.10000000149011612.
func (w *Writer) Float32(dst []byte, v float32) []byte {
	var buffer [32]byte
	text := strconv.AppendFloat(buffer[:0], float64(v), 'g', -1, 32)
	widened, _ := strconv.ParseFloat(string(text), 64) // it reads whatever AppendFloat writes
	return w.Float(dst, widened)
}

// Blob appends binary data as a string in base64.
func (w *Writer) Blob(dst, data []byte) []byte {
	w.Tally("binary values became strings in base64")
	dst = append(dst, '"')
	dst = base64.StdEncoding.AppendEncode(dst, data)
	return append(dst, '"')
}

var errNotUTF8 = errors.New("the text is not UTF-8, as the format requires; name its encoding with --encoding")

// Decode returns text as UTF-8. Without --encoding, it has to be that already.
func (w *Writer) Decode(text string) (string, error) {
	valid := utf8.ValidString(text)
	if w.encoding.Name == "" && !valid {
		return "", errNotUTF8
	}
	if w.encoding.Name == "" || w.encoding.IsUTF8() && valid {
		return text, nil
	}
	decoded, err := w.encoding.Encoding.NewDecoder().String(text)
	if strings.ContainsRune(decoded, utf8.RuneError) {
		w.Tally("bytes that are not valid in the encoding became U+FFFD")
	}
	return decoded, err
}

// Text appends a string.
func (w *Writer) Text(dst []byte, text string) ([]byte, error) {
	text, err := w.Decode(text)
	return feature.AppendString(dst, text), err
}

// maxJSONDepth leaves room, within [feature.MaxDepth], for the nested columns around a value.
const maxJSONDepth = 32

// JSON appends the value that text spells, or else the text as a string.
func (w *Writer) JSON(dst []byte, text string) ([]byte, error) {
	text, err := w.Decode(text)
	if err != nil {
		return nil, err
	}
	out, rest, fault := feature.AppendCanonical(dst, []byte(text))
	if fault == nil && len(bytes.Trim(rest, " \t\r\n")) == 0 && depth(out[len(dst):]) <= maxJSONDepth {
		return out, nil
	}
	w.Tally("JSON that is broken, ambiguous or nested very deep was kept as text")
	return feature.AppendString(dst, text), nil
}

// depth returns how deep arrays and objects nest in valid JSON.
func depth(text []byte) (deepest int) {
	open := 0
	inString := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == '[' || c == '{':
			open++
			deepest = max(deepest, open)
		case c == ']' || c == '}':
			open--
		}
	}
	return deepest
}
