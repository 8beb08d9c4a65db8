package geojson

import (
	"bytes"
	"strconv"
	"unicode/utf16"

	"github.com/geoauth/gisd/geoauth/feature"
)

// repairs is a set of departures from strict JSON. Bit i is described by repairNotices[i].
type repairs uint8

const (
	notANumber repairs = 1 << iota
	longInteger
	rawControl
	loneSurrogate
	repeatedMember
)

var repairNotices = [...]string{
	"NaN or Infinity became null, as JSON has no such numbers",
	"an integer too long for a 64-bit float became a string, to keep its digits",
	"a raw tab, line break or other control character in a string was escaped",
	"half of a UTF-16 surrogate pair in a string became U+FFFD",
	"a member that was given twice with the same value was kept once",
}

// safeDigits is the length up to which every integer is a float64.
const safeDigits = 15

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// hasLongInteger reports whether text may hold an integer of more than safeDigits digits.
// It probes just often enough to land in every such run.
func hasLongInteger(text []byte) bool {
	for i := safeDigits; i < len(text); i += safeDigits + 1 {
		start := i
		for start >= 0 && isDigit(text[start]) {
			start--
		}
		if start == i {
			continue
		}
		for i < len(text) && isDigit(text[i]) {
			i++
		}
		if i-start-1 > safeDigits && (start < 0 || text[start] != '.' && text[start] != '"') {
			return true
		}
	}
	return false
}

// A repairer rewrites what common tools emit into strict JSON. It leaves all other faults as they are.
type repairer struct {
	out  []byte
	done repairs
	open []container
}

// repair rewrites the first value of text, or all of text if the value does not end. It returns the
// result, which the next call overwrites, and how much of text that stands for. Looking for
// repeated members is slow, so it is done only on request.
func (r *repairer) repair(text []byte, repeats bool) (out []byte, used int, done repairs) {
	r.out = r.out[:0]
	r.done = 0
	r.open = r.open[:0]
	i := 0
	for depth := 0; i < len(text); {
		switch b := text[i]; {
		case b == '"':
			i = r.string(text, i)
		case inWord(b):
			start := i
			for i < len(text) && inWord(text[i]) {
				i++
			}
			r.word(text[start:i])
		default:
			switch b {
			case '[', '{':
				depth++
			case ']', '}':
				depth--
			}
			if repeats {
				r.punctuate(b)
			}
			r.out = append(r.out, b)
			i++
		}
		if depth <= 0 || depth > 2*feature.MaxDepth {
			break
		}
	}
	return r.out, i, r.done
}

// inWord reports whether b can be part of a number or of a bare word such as NaN.
func inWord(b byte) bool {
	isLetter := 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z'
	return isLetter || isDigit(b) || b == '-' || b == '+' || b == '.'
}

func (r *repairer) word(word []byte) {
	unsigned := bytes.TrimPrefix(word, []byte("-"))
	switch string(unsigned) {
	case "NaN", "nan", "Infinity", "inf", "Inf":
		r.out = append(r.out, "null"...)
		r.done |= notANumber
		return
	}
	if len(unsigned) > safeDigits && len(bytes.TrimLeft(unsigned, "0123456789")) == 0 {
		if v, _ := strconv.ParseFloat(string(word), 64); !bytes.Equal(feature.AppendNumber(nil, v), word) {
			r.out = feature.AppendString(r.out, string(word))
			r.done |= longInteger
			return
		}
	}
	r.out = append(r.out, word...)
}

// string copies the string that opens at text[i], and returns the offset after it.
func (r *repairer) string(text []byte, i int) int {
	r.out = append(r.out, '"')
	for i++; i < len(text); {
		n := 1
		switch b := text[i]; {
		case b == '"':
			r.out = append(r.out, b)
			return i + 1
		case b < ' ':
			quoted := feature.AppendString(nil, string(rune(b)))
			r.out = append(r.out, quoted[1:len(quoted)-1]...)
			r.done |= rawControl
			i++
			continue
		case b == '\\':
			n = min(2, len(text)-i)
			if high := codeUnit(text[i:]); utf16.IsSurrogate(high) {
				n = len(`\ud83d\ude00`)
				if utf16.DecodeRune(high, codeUnit(text[i+6:])) == '\ufffd' {
					r.out = append(r.out, "\ufffd"...)
					r.done |= loneSurrogate
					i += 6
					continue
				}
			}
		}
		r.out = append(r.out, text[i:i+n]...)
		i += n
	}
	return i
}

// codeUnit returns the value of a leading \uXXXX, or 0.
func codeUnit(text []byte) rune {
	if len(text) < 6 || text[0] != '\\' || text[1] != 'u' {
		return 0
	}
	v, _ := strconv.ParseUint(string(text[2:6]), 16, 16)
	return rune(v)
}
