package exact

import "math"

// Radius is the Earth's mean radius in metres.
const Radius = 6371008.8

// The functions here use only the operations that IEEE 754 rounds correctly.
// The sines of Go and of JavaScript engines differ in their last bits.

// sincos returns the sine and cosine of an angle of at most 180 degrees either
// way, within a few units of the last place.
func sincos(degrees float64) (sin, cos float64) {
	quarters := math.Floor(degrees/90 + 0.5)
	x := float64((degrees - float64(90*quarters)) * (math.Pi / 180))
	xx := float64(x * x)
	sin, cos = 1, 1
	for k := 16.0; k > 0; k -= 2 {
		sin = 1 - float64(sin*(xx/float64(k*(k+1))))
		cos = 1 - float64(cos*(xx/float64(k*(k-1))))
	}
	sin = float64(sin * x)
	switch int(quarters) & 3 {
	case 1:
		return cos, 0 - sin
	case 2:
		return 0 - sin, 0 - cos
	case 3:
		return 0 - cos, sin
	}
	return sin, cos
}

// Unit returns the point of the unit sphere at a longitude and latitude.
func Unit(p point) [3]float64 {
	sinLon, cosLon := sincos(p.X)
	sinLat, cosLat := sincos(p.Y)
	return [3]float64{float64(cosLat * cosLon), float64(cosLat * sinLon), sinLat}
}

// Chord2 returns the squared distance between two points in space. It never
// shrinks as a coordinate of one moves away from the other's.
func Chord2(a, b [3]float64) float64 {
	x, y, z := a[0]-b[0], a[1]-b[1], a[2]-b[2]
	return float64(x*x) + float64(y*y) + float64(z*z)
}

// Meters returns the great-circle length over a squared chord of the unit sphere.
func Meters(chord2 float64) float64 {
	sin2 := min(chord2/4, 1)
	t := math.Sqrt(sin2) / (1 + math.Sqrt(1-sin2)) // the tangent of a quarter of the arc
	return float64(quarterArctan(t) * (16 * Radius))
}

// quarterArctan returns a quarter of the angle whose tangent is t, from 0 to 1. Halving the angle
// twice makes the series short.
func quarterArctan(t float64) float64 {
	for range 2 {
		t /= 1 + math.Sqrt(1+float64(t*t))
	}
	tt, sum := float64(t*t), 0.0
	for k := 23.0; k > 0; k -= 2 {
		sum = 1/k - float64(sum*tt)
	}
	return float64(t * sum)
}

// Millimeters returns the whole number of millimetres nearest to a length in metres.
func Millimeters(meters float64) float64 { return math.Floor(float64(meters*1000) + 0.5) }
