package shapefile

import (
	"bytes"
	"encoding/binary"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/geoauth/gisd/geoauth/feature"
)

// isMemo reports whether a field holds only a pointer into a .dbt or .fpt file.
func isMemo(f field) bool {
	return strings.IndexByte("MGP", f.kind) >= 0 || f.kind == 'B' && f.end-f.start == 10
}

func isReadable(f field) bool {
	switch f.kind {
	case 'C', 'N', 'F', 'L', 'D':
		return true
	case 'I':
		return f.end-f.start == 4
	case 'B', 'O', 'Y', 'T', '@':
		return f.end-f.start == 8
	}
	return false
}

// declaredType returns the type of a field that is readable.
func declaredType(f field) feature.Type {
	switch {
	case f.kind == 'C':
		return feature.TypeText
	case f.kind == 'L':
		return feature.TypeBoolean
	case f.kind == 'D':
		return feature.TypeDate
	case f.kind == 'T', f.kind == '@':
		return feature.TypeDateTime
	case f.kind == 'I', f.kind == 'N' && f.decimals == 0:
		return feature.TypeInteger
	}
	return feature.TypeNumber
}

const eightSpaces = 0x2020202020202020

// trimText drops the padding: spaces on both sides, and everything from a NUL on.
func trimText(raw []byte) []byte {
	for len(raw) >= 8 && binary.LittleEndian.Uint64(raw[len(raw)-8:]) == eightSpaces {
		raw = raw[:len(raw)-8]
	}
	if end := bytes.IndexByte(raw, 0); end >= 0 {
		raw = raw[:end]
	}
	for len(raw) > 0 && raw[len(raw)-1] == ' ' {
		raw = raw[:len(raw)-1]
	}
	for len(raw) >= 8 && binary.LittleEndian.Uint64(raw) == eightSpaces {
		raw = raw[8:]
	}
	for len(raw) > 0 && raw[0] == ' ' {
		raw = raw[1:]
	}
	return raw
}

func (t *table) appendValue(dst []byte, f *field, raw []byte) ([]byte, error) {
	switch f.kind {
	case 'I':
		return strconv.AppendInt(dst, int64(int32(binary.LittleEndian.Uint32(raw))), 10), nil
	case 'B', 'O':
		return feature.AppendNumber(dst, floatAt(raw)), nil
	case 'Y': // currency, in ten-thousandths
		return feature.AppendNumber(dst, float64(int64(binary.LittleEndian.Uint64(raw)))/1e4), nil
	case 'T':
		return t.appendTimestamp(dst, f, raw, binary.LittleEndian), nil
	case '@':
		return t.appendTimestamp(dst, f, raw, binary.BigEndian), nil
	}
	text := trimText(raw)
	if len(text) == 0 {
		return append(dst, "null"...), nil
	}
	var out []byte // stays nil if the text is not of the field's type
	switch f.kind {
	case 'N', 'F':
		out = t.appendNumeric(dst, f, text)
	case 'L':
		out = appendLogical(dst, text)
	case 'D':
		out = appendDate(dst, text)
	}
	if out != nil {
		return out, nil
	}
	if f.kind != 'C' {
		t.tally(f, "values that are not of the field's type were kept as text")
	}
	text, err := t.text.decode(text, isFull(raw))
	return feature.AppendString(dst, string(text)), err
}

// isFull reports whether text fills its field, and so may have been cut to fit.
func isFull(raw []byte) bool { return len(raw) > 0 && raw[len(raw)-1] != ' ' && raw[len(raw)-1] != 0 }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func appendLogical(dst, text []byte) []byte {
	switch string(text) {
	case "T", "t", "Y", "y", "1":
		return append(dst, "true"...)
	case "F", "f", "N", "n", "0":
		return append(dst, "false"...)
	case "?", "*":
		return append(dst, "null"...)
	}
	return nil
}

func appendDate(dst, text []byte) []byte {
	if text[0] <= '0' && len(bytes.Trim(text, "0*")) == 0 {
		return append(dst, "null"...)
	}
	n := 0
	for _, c := range text {
		if !isDigit(c) || len(text) != len("YYYYMMDD") {
			return nil
		}
		n = 10*n + int(c-'0')
	}
	year, month, day := n/10000, n/100%100, n%100
	if month < 1 || month > 12 || day < 1 || day > 28 && time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Day() != day {
		return nil
	}
	return append(dst, '"', text[0], text[1], text[2], text[3], '-', text[4], text[5], '-', text[6], text[7], '"')
}

// appendTimestamp reads a Julian day and the milliseconds since its midnight, in no stated time zone.
func (t *table) appendTimestamp(dst []byte, f *field, raw []byte, order binary.ByteOrder) []byte {
	const unixEpoch, yearOne, yearTenThousand = 2440588, 1721426, 5373485 // as Julian days
	const day = 86_400_000                                                // milliseconds
	days, milliseconds := int64(order.Uint32(raw)), int64(order.Uint32(raw[4:]))
	if days < yearOne || days >= yearTenThousand || milliseconds >= day {
		if len(bytes.Trim(raw, "\x00 ")) > 0 {
			t.tally(f, "values that are not a time became null")
		}
		return append(dst, "null"...)
	}
	at := time.UnixMilli((days-unixEpoch)*day + milliseconds).UTC()
	return at.AppendFormat(dst, `"2006-01-02T15:04:05.999"`)
}

func (t *table) appendNumeric(dst []byte, f *field, text []byte) []byte {
	negative, whole, fraction, plain := splitDecimal(text)
	switch {
	case plain && len(whole)+len(fraction) == 0:
		return append(dst, '0')
	case plain && len(whole)+len(fraction) <= 15 && (len(whole) > 0 || !bytes.HasPrefix(fraction, []byte("000000"))):
		// Fifteen digits survive a float64, so they are already its shortest form.
		return appendDecimal(dst, negative, whole, fraction)
	case len(bytes.Trim(text, "*")) == 0:
		return append(dst, "null"...)
	}
	number := strings.Replace(string(text), ",", ".", 1)
	v, err := strconv.ParseFloat(number, 64)
	if err == nil && (math.IsNaN(v) || math.IsInf(v, 0)) || strings.Contains(number, "1.#") { // as in 1.#INF and -1.#IND
		t.tally(f, "NaN and infinite values became null")
		return append(dst, "null"...)
	}
	if err != nil || !plain && strings.ContainsAny(number, "xX_") {
		return nil
	}
	out := feature.AppendNumber(dst, v)
	if !plain || len(fraction) > 0 {
		return out
	}
	// An integer must come back digit for digit, unless it is a real that was printed in full.
	digits := string(appendDecimal(nil, negative, whole, nil))
	if digits == string(out[len(dst):]) || strings.Contains(number, ".") && digits == strconv.FormatFloat(v, 'f', 0, 64) {
		return out
	}
	t.tally(f, "integers too long for a JSON number became strings")
	return feature.AppendString(dst, digits)
}

// splitDecimal reads a number without an exponent, and drops the zeros at both ends.
// A comma counts as a point: some writers follow the locale.
func splitDecimal(text []byte) (negative bool, whole, fraction []byte, ok bool) {
	negative = text[0] == '-'
	if negative || text[0] == '+' {
		text = text[1:]
	}
	whole = text
	for i, c := range text {
		if isDigit(c) {
			continue
		}
		if c != '.' && c != ',' || len(whole) < len(text) {
			return false, nil, nil, false
		}
		whole, fraction = text[:i], text[i+1:]
	}
	ok = len(whole)+len(fraction) > 0
	for len(whole) > 0 && whole[0] == '0' {
		whole = whole[1:]
	}
	for len(fraction) > 0 && fraction[len(fraction)-1] == '0' {
		fraction = fraction[:len(fraction)-1]
	}
	return negative, whole, fraction, ok
}

func appendDecimal(dst []byte, negative bool, whole, fraction []byte) []byte {
	if negative {
		dst = append(dst, '-')
	}
	if len(whole) == 0 {
		dst = append(dst, '0')
	}
	dst = append(dst, whole...)
	if len(fraction) > 0 {
		dst = append(dst, '.')
		dst = append(dst, fraction...)
	}
	return dst
}
