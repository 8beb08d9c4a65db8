package feature

import (
	"bytes"
	"math"
	"math/big"
	"strconv"
	"strings"
	"sync"
)

const (
	// longLiteral is far below the 800 digits from which strconv misplaces the point.
	longLiteral = 100
	// decisiveDigits is more than the 768 that a number halfway between two float64s can have.
	decisiveDigits = 780
	// farMagnitude is a power of ten above every float64, whose inverse rounds to 0.
	farMagnitude = 330
)

var bigPowersOfTen = sync.OnceValue(func() []*big.Int {
	table := make([]*big.Int, decisiveDigits+farMagnitude+2)
	table[0] = big.NewInt(1)
	for i := 1; i < len(table); i++ {
		table[i] = new(big.Int).Mul(table[i-1], big.NewInt(10))
	}
	return table
})

// ParseNumber returns the float64 nearest to a decimal number of any length, and false if the text is none
// or is beyond float64. Beside JSON's numbers, it takes those such as +1, 01, 1. and .5.
func ParseNumber(text string) (float64, bool) {
	literal := []byte(text)
	if !isDecimal(literal) {
		return 0, false
	}
	v := parseNumber(bytes.TrimPrefix(literal, []byte("+")))
	return v, !math.IsInf(v, 0)
}

func isDecimal(text []byte) bool {
	skipSign := func(i int) int {
		if i < len(text) && (text[i] == '+' || text[i] == '-') {
			return i + 1
		}
		return i
	}
	first := skipSign(0)
	end := skipDigits(text, first)
	digits := end - first
	if end < len(text) && text[end] == '.' {
		end = skipDigits(text, end+1)
		digits = end - first - 1
	}
	if digits == 0 {
		return false
	}
	if end == len(text) {
		return true
	}
	exponent := skipSign(end + 1)
	return text[end]|0x20 == 'e' && exponent < len(text) && skipDigits(text, exponent) == len(text)
}

// parseNumber returns the float64 nearest to a well-formed number that has no leading plus. That may be an infinity.
//
// strconv alone will not do for hostile text. It misreads very long numbers, so a mirror could write one
// that hashes as the signed value and is another to every other reader. And it takes a hundred times
// longer than usual over a number such as 5e-324.
func parseNumber(literal []byte) float64 {
	mantissa := literal
	var exponent int64
	if at := bytes.IndexAny(literal, "eE"); at >= 0 {
		mantissa = literal[:at]
		exponent = parseExponent(literal[at+1:])
	}
	if len(literal) < longLiteral && max(exponent, -exponent) < 100 {
		v, _ := strconv.ParseFloat(string(literal), 64) // it is well formed and in range
		return v
	}
	unsigned, negative := bytes.CutPrefix(mantissa, []byte("-"))
	whole, fraction, _ := bytes.Cut(unsigned, []byte("."))
	v := nearestFloat(string(whole)+string(fraction), exponent-int64(len(fraction)))
	if negative {
		return -v
	}
	return v
}

// parseExponent stops counting at a size that no number of digits can make up for.
func parseExponent(text []byte) (exponent int64) {
	for _, digit := range bytes.TrimLeft(text, "+-") {
		exponent = min(10*exponent+int64(digit-'0'), 1<<50)
	}
	if text[0] == '-' {
		return -exponent
	}
	return exponent
}

// nearestFloat rounds digits · 10^exponent.
func nearestFloat(digits string, exponent int64) float64 {
	digits = strings.TrimLeft(digits, "0")
	magnitude := exponent + int64(len(digits))
	if digits == "" || magnitude < -farMagnitude {
		return 0
	}
	if magnitude > farMagnitude {
		return math.Inf(1)
	}
	digits = strings.TrimRight(digits, "0")
	if len(digits) > decisiveDigits {
		digits = digits[:decisiveDigits] + "1" // all that counts of the rest is that it is not 0
	}
	var n, remainder big.Int
	n.SetString(digits, 10)
	shift := 0
	if scale := int(magnitude) - len(digits); scale >= 0 {
		n.Mul(&n, bigPowersOfTen()[scale])
	} else {
		// The quotient gets bits to spare, and its last says whether more follow. So it is rounded only once.
		divisor := bigPowersOfTen()[-scale]
		shift = max(0, 60+divisor.BitLen()-n.BitLen())
		n.Lsh(&n, uint(shift))
		n.QuoRem(&n, divisor, &remainder)
		if remainder.Sign() != 0 {
			n.SetBit(&n, 0, 1)
		}
	}
	var exact big.Float
	exact.SetInt(&n)
	v, _ := exact.SetMantExp(&exact, -shift).Float64()
	return v
}
