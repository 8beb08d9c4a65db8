package snap

import (
	"cmp"
	"math"
)

// A Point is a pixel, or a fine position, which counts in 128ths of a pixel. With pixels within ±8,192, no product
// in this package overflows.
type Point struct{ X, Y int32 }

const fineBits = 7

// Fine returns the fine position of a place that is given in pixels. A pixel's centre has whole coordinates.
func Fine(x, y float64) Point {
	const fine = 1 << fineBits
	return Point{int32(math.Round(x*fine)) + fine/2, int32(math.Round(y*fine)) + fine/2}
}

// Pixel returns the pixel that holds a fine position.
func (p Point) Pixel() Point { return Point{p.X >> fineBits, p.Y >> fineBits} }

func (p Point) compare(q Point) int {
	if p.X != q.X {
		return cmp.Compare(p.X, q.X)
	}
	return cmp.Compare(p.Y, q.Y)
}

// cross is positive if b is to the left of the line from o to a. In this package's words, Y grows upwards.
func cross(o, a, b Point) int64 {
	return int64(a.X-o.X)*int64(b.Y-o.Y) - int64(a.Y-o.Y)*int64(b.X-o.X)
}

func dot(o, a, b Point) int64 {
	return int64(a.X-o.X)*int64(b.X-o.X) + int64(a.Y-o.Y)*int64(b.Y-o.Y)
}

// area returns twice the signed area of a ring.
func area(ring []Point) (sum int64) {
	for i := 2; i < len(ring); i++ {
		sum += cross(ring[0], ring[i-1], ring[i])
	}
	return sum
}

// A box is the pixels from low to high, both included.
type box struct{ low, high Point }

func (b box) holds(p Point) bool {
	return b.low.X <= p.X && p.X <= b.high.X && b.low.Y <= p.Y && p.Y <= b.high.Y
}

func (b box) with(p Point) box {
	return box{Point{min(b.low.X, p.X), min(b.low.Y, p.Y)}, Point{max(b.high.X, p.X), max(b.high.Y, p.Y)}}
}

// halves cuts the longer side.
func (b box) halves() [2]box {
	first, second := b, b
	if b.high.X-b.low.X > b.high.Y-b.low.Y {
		first.high.X = (b.low.X + b.high.X) >> 1
		second.low.X = first.high.X + 1
	} else {
		first.high.Y = (b.low.Y + b.high.Y) >> 1
		second.low.Y = first.high.Y + 1
	}
	return [2]box{first, second}
}

// A segment joins two fine positions, of which a is the lower, or else the left.
type segment struct{ a, b Point }

func newSegment(from, to Point) segment {
	if from.Y > to.Y || from.Y == to.Y && from.X > to.X {
		return segment{to, from}
	}
	return segment{from, to}
}

// meets reports whether s passes through a box. Ties are broken as if s lay a little to the right, and far less
// upwards, so that each point of s is in one pixel.
func (s *segment) meets(b *box) bool {
	left, right := b.low.X<<fineBits, (b.high.X+1)<<fineBits
	bottom, top := b.low.Y<<fineBits, (b.high.Y+1)<<fineBits
	if s.b.Y < bottom || s.a.Y >= top || max(s.a.X, s.b.X) < left || min(s.a.X, s.b.X) >= right {
		return false
	}
	if s.a.Y == s.b.Y {
		return true
	}
	// The two corners that are farthest from the line must be on either side of it.
	if s.b.X < s.a.X {
		bottom, top = top, bottom
	}
	return cross(s.a, s.b, Point{right, bottom}) < 0 && cross(s.a, s.b, Point{left, top}) >= 0
}

// crossing returns the pixel in which two segments cross, if they do so away from their ends.
func (s *segment) crossing(t *segment) (Point, bool) {
	if s.b.Y <= t.a.Y || t.b.Y <= s.a.Y {
		return Point{}, false
	}
	before, after := cross(t.a, t.b, s.a), cross(t.a, t.b, s.b)
	if !opposite(before, after) || !opposite(cross(s.a, s.b, t.a), cross(s.a, s.b, t.b)) {
		return Point{}, false
	}
	before, after = max(before, -before), max(after, -after)
	between := func(from, to int32) int32 {
		if from > to { // measure from the lesser, so that the division rounds down
			return to + int32(int64(from-to)*after/(before+after))
		}
		return from + int32(int64(to-from)*before/(before+after))
	}
	return Point{between(s.a.X, s.b.X), between(s.a.Y, s.b.Y)}.Pixel(), true
}

func opposite(a, b int64) bool { return a < 0 && b > 0 || a > 0 && b < 0 }
