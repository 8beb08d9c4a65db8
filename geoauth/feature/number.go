package feature

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
)

// exactDigits is how many decimal digits always survive a trip through float64.
const exactDigits = 15

func skipDigits(text []byte, i int) int {
	for i < len(text) && text[i]-'0' <= 9 {
		i++
	}
	return i
}

// number reads a number, and leaves most as they are without ever making a float64. Its offsets, in -12.500:
// start is at the sign, first at the 1, point at the point, last after the 5, and end after the zeros.
func (c *canonicalizer) number(start int) (int, error) {
	src := c.src
	first := start
	if src[first] == '-' {
		first++
	}
	point := first + 1
	if !c.is(first, '0') {
		point = skipDigits(src, first)
		if point == first {
			return c.unexpected(first, "a value")
		}
	}
	end := point
	if c.is(point, '.') {
		end = skipDigits(src, point+1)
		if end == point+1 {
			return c.unexpected(end, "a digit")
		}
	}
	if end < len(src) && src[end]|0x20 == 'e' {
		digits := end + 1
		if c.is(digits, '+') || c.is(digits, '-') {
			digits++
		}
		end = skipDigits(src, digits)
		if end == digits {
			return c.unexpected(end, "a digit")
		}
		return c.reprint(start, end, false)
	}

	// A short decimal is canonical once its trailing zeros are gone, unless it is -0 or below 1e-6.
	last := end
	count := point - first // of digits, up to last
	if end > point {
		for src[last-1] == '0' {
			last--
		}
		count += last - point - 1
		if last == point+1 {
			last = point
		}
	}
	belowOne := src[first] == '0'
	if count > exactDigits {
		if count <= wordDigits && last > point && !belowOne && c.shorten(first, point, last, end) {
			return end, nil
		}
		return c.reprint(start, end, end == point)
	}
	if belowOne {
		minusZero := last == point && first > start
		if minusZero || bytes.HasPrefix(src[point:last], []byte(".000000")) {
			return c.reprint(start, end, end == point)
		}
	}
	if last < end {
		c.replace(last, end)
	}
	return end, nil
}

// shorten canonicalizes src[first:end], a decimal of at least 1 whose digits stop at last, or reports that it cannot.
func (c *canonicalizer) shorten(first, point, last, end int) bool {
	var digits int64
	for _, b := range c.src[first:point] {
		digits = digits*10 + int64(b-'0')
	}
	for _, b := range c.src[point+1 : last] {
		digits = digits*10 + int64(b-'0')
	}
	d, ok := roundDecimal(digits, last-point-1)
	if !ok {
		return false
	}
	shortest, ok := d.shortest()
	if !ok || shortest == digits && last == end {
		return ok
	}
	// Rewrite the last digits, unless a carry reaches past them or they all become zero.
	const tail = 4
	kept := shortest % 1e4
	if d.places < tail || shortest/1e4 != digits/1e4 || kept == 0 {
		return false
	}
	c.replace(last-tail, end)
	for ; kept > 0; kept = kept % 1000 * 10 {
		c.out = append(c.out, '0'+byte(kept/1000))
	}
	return true
}

// reprint canonicalizes a number by way of its float64 value.
func (c *canonicalizer) reprint(start, end int, integer bool) (int, error) {
	literal := c.src[start:end]
	v := parseNumber(literal)
	if math.IsInf(v, 0) {
		return start, fmt.Errorf("the number %.40s is too large", literal)
	}
	var buf [32]byte
	text := AppendNumber(buf[:0], v)
	if bytes.Equal(text, literal) {
		return end, nil
	}
	// A reader with long integers would see another value than the one that was hashed.
	if integer && strconv.FormatFloat(v, 'f', 0, 64) != string(literal) {
		return start, fmt.Errorf("the integer %.40s does not fit a 64-bit float", literal)
	}
	c.replace(start, end)
	c.out = append(c.out, text...)
	return end, nil
}
