// Package mercator is the Web Mercator projection of latitudes, to the same last bit on every processor.
//
// The functions of package math differ between processors, and so does a product that the compiler fuses with
// a sum. This package uses fixed series, and wraps each product in float64, which forbids fusing.
package mercator

import "math"

// The coefficients of sin(x)/x, atanh(x)/x and atan(x)/x in x², and of exp(x) in x.
var (
	sine = []float64{
		1, -1. / 6, 1. / 120, -1. / 5040, 1. / 362880, -1. / 39916800, 1. / 6227020800, -1. / 1307674368000,
		1. / 355687428096000, -1. / 121645100408832000,
	}
	areaTangent = []float64{1, 1. / 3, 1. / 5, 1. / 7, 1. / 9, 1. / 11, 1. / 13, 1. / 15, 1. / 17, 1. / 19}
	arcTangent  = []float64{1, -1. / 3, 1. / 5, -1. / 7, 1. / 9, -1. / 11, 1. / 13, -1. / 15, 1. / 17, -1. / 19, 1. / 21}
	exponential = []float64{1, 1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880, 1. / 3628800, 1. / 39916800}
)

func series(coefficients []float64, x float64) (sum float64) {
	for i := len(coefficients) - 1; i >= 0; i-- {
		sum = float64(sum*x) + coefficients[i]
	}
	return sum
}

// Down returns how far down the map a latitude within ±86° lies: 0 at 85.05° north, and 1 as far south.
func Down(latitude float64) float64 {
	angle := float64(latitude * (math.Pi / 180))
	sin := float64(angle * series(sine, angle*angle))
	return 0.5 - log((1+sin)/(1-sin))/(4*math.Pi)
}

func log(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 { // the series is shortest around 1
		fraction = float64(2 * fraction)
		exponent--
	}
	t := (fraction - 1) / (fraction + 1)
	return float64(2*t*series(areaTangent, t*t)) + float64(float64(exponent)*math.Ln2)
}

// Latitude is the inverse of [Down].
func Latitude(down float64) float64 {
	exp := series(exponential, (0.5-down)*(2*math.Pi/16))
	for range 4 { // to the 16th power
		exp = float64(exp * exp)
	}
	t := (exp - 1) / (exp + 1) // the tangent of half the latitude
	for range 2 {
		t /= 1 + math.Sqrt(1+float64(t*t)) // that of half the angle
	}
	return float64(t * series(arcTangent, t*t) * (8 * 180 / math.Pi))
}
