package feature

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"
)

func TestAppendNumberAgreesWithStrconv(t *testing.T) {
	var got, want []byte
	check := func(v float64) {
		for _, v := range []float64{v, -v, math.Nextafter(v, 0), math.Nextafter(v, math.Inf(1))} {
			if got, want = AppendNumber(got[:0], v), appendAnyNumber(want[:0], v); !bytes.Equal(got, want) {
				t.Fatalf("%x: got %s, want %s", v, got, want)
			}
		}
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for exponent := -14; exponent < 28; exponent++ {
		check(math.Ldexp(1, exponent))
		for range 3000 {
			v := math.Ldexp(1+rng.Float64(), exponent)
			scale := math.Pow10(rng.IntN(17))
			check(v)
			check(math.Round(v*scale) / scale)
			check(math.Float64frombits(math.Float64bits(v) &^ (1<<rng.IntN(53) - 1))) // few bits make ties
		}
	}
}
