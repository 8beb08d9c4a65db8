package feature

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strconv"
)

var wholePowersOfTen = [20]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19}

// AppendNumber appends v as ECMAScript prints it. JSON has no NaN or infinity: they become null.
// It may write to the spare capacity of dst beyond what it appends.
func AppendNumber(dst []byte, v float64) []byte {
	// From 1/2 to 2²⁴, where nearly all coordinates lie, the shortest digits take one multiplication to find.
	raw := math.Float64bits(v)
	shift := 1075 - uint(raw>>52&0x7ff) // |v| is mantissa / 2^shift
	if shift < 29 || shift > 53 {
		return appendAnyNumber(dst, v)
	}
	mantissa := raw&(1<<52-1) | 1<<52

	// The reals that round to v span between 1 and 10 units of the last of these
	// decimals. So they include the nearest unit, and at most one multiple of ten,
	// which is shorter if it is there. Their ends need shift+1 decimals, so are neither.
	decimals := shift*1233>>12 + 1 // ⌈shift·log₁₀2⌉
	scale := wholePowersOfTen[decimals]
	units, rest := bits.Mul64(mantissa<<(64-shift), scale)
	reachUnits, reachRest := scale>>(shift+1), scale<<(63-shift)
	_, carry := bits.Add64(rest, reachRest, 0)
	_, borrow := bits.Sub64(rest, reachRest, 0)
	_, roundUp := bits.Add64(rest, 1<<63-1, units&1) // a tie goes to the even digit
	ten := (units + reachUnits + carry) / 10 * 10
	// Take ten if it rounds to v, and else the nearest unit. A mask chooses, because a branch
	// would be mispredicted half the time.
	fraction := units + roundUp
	tenFits := uint64(int64(units-reachUnits-borrow-ten) >> 63) // all ones, or zero
	fraction ^= (fraction ^ ten) & tenFits

	// Digits are stored eight at a time, into room for a sign, 8 of them, a point and 16 more.
	const ascii = 0x3030303030303030
	dst = slices.Grow(dst, 32)
	room := (*[32]byte)(dst[len(dst) : len(dst)+32])
	room[0] = '-'
	n := int(raw >> 63)
	if whole := mantissa >> shift; whole < 100 {
		skip := (whole - 10) >> 63 // 1 for a leading zero
		binary.LittleEndian.PutUint16(room[n:], uint16((whole/10|whole%10<<8|ascii)>>(8*skip&8)))
		n += 2 - int(skip)
	} else {
		digits := eightDigits(whole)
		skip := bits.TrailingZeros64(digits) / 8
		binary.LittleEndian.PutUint64(room[n:], (digits|ascii)>>(8*skip&63))
		n += 8 - skip
	}
	if fraction != 0 {
		fraction *= wholePowersOfTen[16-decimals]
		first, second := eightDigits(fraction/1e8), eightDigits(fraction%1e8)
		room[n] = '.'
		binary.LittleEndian.PutUint64(room[n+1:], first|ascii)
		binary.LittleEndian.PutUint64(room[n+9:], second|ascii)
		// Trailing zeros are the high bytes that are zero, and are left off.
		n += 17 - bits.LeadingZeros64(second)/8
		if second == 0 {
			n -= bits.LeadingZeros64(first) / 8
		}
	}
	return dst[:len(dst)+n]
}

// eightDigits spreads n < 10⁸ over eight bytes, the first digit lowest, by
// dividing all lanes at once: by 10,000, by 100, then by 10.
func eightDigits(n uint64) uint64 {
	fours := n/1e4 | n%1e4<<32
	high := fours * 10486 >> 20 & 0x0000007f0000007f
	twos := high | (fours-100*high)<<16
	high = twos * 103 >> 10 & 0x000f000f000f000f
	return high | (twos-10*high)<<8
}

func appendAnyNumber(dst []byte, v float64) []byte {
	switch abs := math.Abs(v); {
	case abs == 0:
		return append(dst, '0')
	case abs >= 1e-6 && abs < 1e21:
		return strconv.AppendFloat(dst, v, 'f', -1, 64)
	case abs <= math.MaxFloat64:
		dst = strconv.AppendFloat(dst, v, 'e', -1, 64)
		if n := len(dst); dst[n-4] == 'e' && dst[n-2] == '0' {
			dst = append(dst[:n-2], dst[n-1]) // e-07 becomes e-7
		}
		return dst
	}
	return append(dst, "null"...)
}
