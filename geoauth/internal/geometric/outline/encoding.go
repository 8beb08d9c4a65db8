package outline

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

var powers = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9}

// formBits marks points that no power of ten makes whole.
const formBits = 0

// AppendPoints encodes points without loss. Most layers have few decimals, and
// then a point takes about four bytes.
//
// If the first byte is 1 + d, each coordinate is an integer divided by 10^d,
// given as a zigzag varint of its difference from the same coordinate of the
// point before. If it is 0, each point is a byte 16m + n, then the m low bytes
// of x and the n low bytes of y, least significant first. The other bytes are
// those of the point before. Before the first point is (0, 0).
func AppendPoints(dst []byte, points []feature.Point) []byte {
	d := 0
	for _, p := range points {
		for !fits(p.X, powers[d]) || !fits(p.Y, powers[d]) {
			d++
			if d == len(powers) {
				return appendBits(append(dst, formBits), points)
			}
		}
	}
	dst = append(dst, byte(1+d))
	var lastX, lastY int64
	for _, p := range points {
		x, y := int64(math.Round(p.X*powers[d])), int64(math.Round(p.Y*powers[d]))
		dst = binary.AppendVarint(dst, x-lastX)
		dst = binary.AppendVarint(dst, y-lastY)
		lastX, lastY = x, y
	}
	return dst
}

func fits(v, power float64) bool { return math.Round(v*power)/power == v }

func appendBits(dst []byte, points []feature.Point) []byte {
	var lastX, lastY uint64
	for _, p := range points {
		x, y := math.Float64bits(p.X), math.Float64bits(p.Y)
		m, n := (bits.Len64(x^lastX)+7)/8, (bits.Len64(y^lastY)+7)/8
		dst = append(dst, byte(16*m+n))
		// Each coordinate is appended whole, and then cut to its low bytes.
		dst = binary.LittleEndian.AppendUint64(dst, x)
		dst = binary.LittleEndian.AppendUint64(dst[:len(dst)-8+m], y)
		dst = dst[:len(dst)-8+n]
		lastX, lastY = x, y
	}
	return dst
}

// ReadPoints decodes all of f and appends the points to dst.
func ReadPoints(dst []feature.Point, f hashdag.Fields) []feature.Point {
	form := f.Byte()
	if form == formBits {
		return readBits(dst, f)
	}
	for x, y := int64(0), int64(0); len(f) > 0; {
		x += unzigzag(f.Uvarint())
		y += unzigzag(f.Uvarint())
		dst = append(dst, feature.Point{X: float64(x) / powers[form-1], Y: float64(y) / powers[form-1]})
	}
	return dst
}

// unzigzag maps 0, 1, 2, 3, … to 0, -1, 1, -2, ….
func unzigzag(u uint64) int64 { return int64(u>>1) ^ -int64(u&1) }

func readBits(dst []feature.Point, f hashdag.Fields) []feature.Point {
	var x, y [8]byte
	for len(f) > 0 {
		sizes := int(f.Byte())
		copy(x[:], f.Bytes(sizes/16))
		copy(y[:], f.Bytes(sizes%16))
		dst = append(dst, feature.Point{
			X: math.Float64frombits(binary.LittleEndian.Uint64(x[:])),
			Y: math.Float64frombits(binary.LittleEndian.Uint64(y[:])),
		})
	}
	return dst
}

// AppendBox encodes a box as four float64 values: west, south, east, north.
func AppendBox(dst []byte, b feature.Box) []byte {
	for _, v := range [4]float64{b.W, b.S, b.E, b.N} {
		dst = hashdag.AppendFloat(dst, v)
	}
	return dst
}

// ReadBox reads what [AppendBox] wrote.
func ReadBox(f *hashdag.Fields) feature.Box {
	return feature.Box{W: f.Float(), S: f.Float(), E: f.Float(), N: f.Float()}
}

// AppendLooseBox encodes a box as four float32 values, rounded outwards.
func AppendLooseBox(dst []byte, b feature.Box) []byte {
	for i, v := range [4]float64{b.W, b.S, b.E, b.N} {
		out := float32(i/2*2 - 1) // outwards: -1 for west and south, +1 for east and north
		loose := float32(v)
		if float64(out*loose) < float64(out)*v {
			loose = math.Nextafter32(loose, out*math.MaxFloat32)
		}
		dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(loose))
	}
	return dst
}

// ReadLooseBox reads what [AppendLooseBox] wrote.
func ReadLooseBox(f *hashdag.Fields) feature.Box {
	b := f.Bytes(16)
	at := func(i int) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(b[i:]))) }
	return feature.Box{W: at(0), S: at(4), E: at(8), N: at(12)}
}
