package csv

import (
	"bytes"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
)

// The two decimal marks. Where one is the decimal mark, the other may group thousands.
const (
	point = '.'
	comma = ','
)

func otherMark(mark byte) byte {
	if mark == point {
		return comma
	}
	return point
}

// missing are the words that programs write where there is no value.
var missing = []string{"", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "NaN", "nan", "None", "-", `\N`}

func isMissing(cell []byte) bool {
	if len(cell) > len("NULL") {
		return false
	}
	for _, word := range missing {
		if word == string(cell) {
			return true
		}
	}
	return false
}

// A numeral is a number as a cell spells it.
type numeral struct {
	plain    []byte // as strconv reads it
	grouped  bool   // it had marks between thousands
	fraction bool   // it had a decimal mark
	code     bool   // it is more likely a code than an amount: 01067, +4930123, 12E3
}

// scan reads a cell as a number with a decimal mark, and reports whether it is one.
func (n *numeral) scan(cell []byte, mark byte) bool {
	*n = numeral{plain: n.plain[:0]}
	cell, plus := bytes.CutPrefix(cell, []byte("+"))
	for _, minus := range [...]string{"-", "−"} {
		if rest, ok := bytes.CutPrefix(cell, []byte(minus)); ok && !plus {
			n.plain = append(n.plain, '-')
			cell = rest
			break
		}
	}
	whole := countDigits(cell)
	zero := whole > 0 && cell[0] == '0'
	n.plain = append(n.plain, cell[:whole]...)
	cell = cell[whole:]
	if 0 < whole && whole <= 3 && !zero {
		cell = n.scanGroups(cell, otherMark(mark))
	}
	decimals := 0
	if len(cell) > 0 && cell[0] == mark {
		decimals = countDigits(cell[1:])
		n.fraction = decimals > 0
		n.plain = append(n.plain, point)
		n.plain = append(n.plain, cell[1:1+decimals]...)
		cell = cell[1+decimals:]
		n.code = !n.fraction // "1." counts rather than measures
	}
	n.code = n.code || zero && whole > 1 || plus && !n.fraction
	return whole+decimals > 0 && (len(cell) == 0 || n.scanExponent(cell))
}

// scanGroups reads groups of three digits, each after the same sign, and returns the rest.
func (n *numeral) scanGroups(cell []byte, mark byte) []byte {
	if len(cell) < len(",000") {
		return cell
	}
	for _, sign := range [...]string{string(rune(mark)), "'", "’", "\u00a0", "\u202f"} {
		for bytes.HasPrefix(cell, []byte(sign)) && countDigits(cell[len(sign):]) == 3 {
			n.plain = append(n.plain, cell[len(sign):][:3]...)
			cell = cell[len(sign)+3:]
			n.grouped = true
		}
		if n.grouped {
			break
		}
	}
	return cell
}

func (n *numeral) scanExponent(rest []byte) bool {
	if n.grouped || len(rest) < 2 || rest[0] != 'e' && rest[0] != 'E' {
		return false
	}
	digits := rest[1:]
	if digits[0] == '+' || digits[0] == '-' {
		digits = digits[1:]
	} else if !n.fraction {
		n.code = true
	}
	n.plain = append(n.plain, rest...)
	return len(digits) > 0 && countDigits(digits) == len(digits)
}

// value returns the number that was scanned, and reports whether it is finite.
func (n *numeral) value() (float64, bool) {
	v, err := strconv.ParseFloat(string(n.plain), 64)
	return v, err == nil
}

// survives reports whether a 64-bit float keeps the number: it is finite, and an integer comes back with the same digits.
func (n *numeral) survives() bool {
	const safeDigits = 15
	exponent := bytes.ContainsAny(n.plain, "eE")
	if len(n.plain) <= safeDigits && !exponent {
		return true
	}
	v, finite := n.value()
	return finite && (n.fraction || exponent || bytes.Equal(feature.AppendNumber(nil, v), n.plain))
}

func countDigits(text []byte) (n int) {
	for n < len(text) && '0' <= text[n] && text[n] <= '9' {
		n++
	}
	return n
}

func isBoolean(cell []byte) bool {
	return len(cell) <= len("false") && (strings.EqualFold(string(cell), "true") || strings.EqualFold(string(cell), "false"))
}
