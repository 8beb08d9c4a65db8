package feature

import (
	"bytes"
	"flag"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

var decimals = flag.Int("decimals", 300_000, "how many long decimals to hold against strconv")

func TestLongDecimals(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	var text, got, want []byte
	for range *decimals {
		whole := 1 + rng.IntN(3)
		if rng.IntN(4) == 0 {
			whole = 1 + rng.IntN(17)
		}
		v := rng.Float64() * math.Pow10(whole)
		switch rng.IntN(8) { // where rounding is delicate
		case 0:
			v = math.Ldexp(1, rng.IntN(56))
		case 1:
			v = math.Pow10(whole)
		case 2:
			v = math.Round(v*1e4) / 1e4
		case 3:
			v = math.Round(v*65536) / 65536
		}
		v = math.Float64frombits(math.Float64bits(v+1e-300) + uint64(rng.IntN(5)) - 2)
		text = strconv.AppendFloat(text[:0], v, 'f', max(1, 15+rng.IntN(5)-whole), 64)
		if rng.IntN(2) == 0 {
			text[len(text)-1] = byte('0' + rng.IntN(10))
		}
		v, _ = strconv.ParseFloat(string(text), 64)
		got, _, _ = AppendCanonical(got[:0], text)
		if want = AppendNumber(want[:0], v); !bytes.Equal(got, want) {
			t.Fatalf("%s became %s, want %s", text, got, want)
		}
		var parsed float64
		if p := (shapeParser{text: append(text, ']')}); !p.number(&parsed) || parsed != v {
			t.Fatalf("%s was read as %v", text, parsed)
		}
	}
}
