package feature

import (
	"math"
	"math/bits"
)

// Coordinates printed in full have 16 to 18 digits. This file rounds and shortens them with one integer
// division, several times faster than parsing and printing. Rare cases are left to strconv.

// wordDigits is the most digits that a decimal may have here.
const wordDigits = 18

var powersOfFive = func() (table [wordDigits]int64) {
	table[0] = 1
	for i := 1; i < len(table); i++ {
		table[i] = 5 * table[i-1]
	}
	return table
}()

// A decimal is digits / 10^places, with its nearest float64: mantissa / 2^(shift+places).
// That float64 times 10^places is digits + excess / 2^shift.
type decimal struct {
	digits, mantissa, excess int64
	places, shift            int
}

// roundDecimal finds the float64 nearest to digits / 10^places, or reports that it cannot. Since 10^places
// is 5^places · 2^places, only the fives take a division: the twos go into the exponent. It needs digits
// under 10^wordDigits and places under wordDigits.
func roundDecimal(digits int64, places int) (d decimal, ok bool) {
	divisor := uint64(powersOfFive[places])
	shift := 53 + bits.Len64(divisor) - bits.Len64(uint64(digits))
	if digits < 1e15 || shift < 1 {
		return d, false
	}
	q, r := bits.Div64(uint64(digits)>>(64-shift), uint64(digits)<<shift, divisor)
	if q >= 1<<53 { // one bit more than a mantissa holds, so that bit goes back into the remainder
		r = (r + q%2*divisor) / 2
		q /= 2
		shift--
	}
	d = decimal{digits, int64(q), -int64(r), places, shift}
	if 2*r > divisor { // the divisor is odd, so there is no tie
		d.mantissa++
		d.excess += int64(divisor)
	}
	return d, true
}

// float scales the mantissa by 2^-(shift+places), which it builds from the bits of its exponent.
func (d decimal) float() float64 {
	return float64(d.mantissa) * math.Float64frombits(uint64(1023-d.shift-d.places)<<52)
}

// shortest returns the digits, at the same number of places, that ECMAScript prints for the float64: of
// those that round to it, the ones with the most trailing zeros, and of these the nearest.
func (d decimal) shortest() (digits int64, ok bool) {
	if d.mantissa&(d.mantissa-1) == 0 {
		return 0, false // the gap below a power of two is narrower
	}
	// Distances are in units of 2^-(shift+1) of the last place. What rounds to the float64 is then within
	// 5^places of it. That is under 112 in the last place, so at most one multiple of 1000 is.
	for _, step := range [...]int64{1000, 100, 10, 1} {
		below := d.digits % step
		digits = d.digits - below
		distance := below<<(d.shift+1) + 2*d.excess
		half := step << d.shift
		for ; distance > half; distance -= 2 * half {
			digits += step
		}
		for ; distance < -half; distance += 2 * half {
			digits -= step
		}
		distance = max(distance, -distance)
		if distance < powersOfFive[d.places] {
			return digits, distance != half
		}
	}
	return 0, false
}
