package feature

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestVeryLongNumbersKeepTheirValue(t *testing.T) {
	zeros := func(n int) string { return strings.Repeat("0", n) }
	for i, c := range []struct{ literal, want string }{
		{"0." + zeros(100000) + "5e100001", "5"},
		{"-7" + zeros(100000) + "E-100000", "-7"},
		{"9007199254740993" + zeros(790) + "1e-791", "9007199254740994"},
		{"9007199254740993" + zeros(900) + "e-900", "9007199254740992"},
		{"1e+" + zeros(200) + "2", "100"},
		{"1e-" + strings.Repeat("9", 30), "0"},
		{"-0e" + strings.Repeat("9", 30), "0"},
		{"1e" + strings.Repeat("9", 30), ""},
		{"0." + zeros(10000) + "1e100010", ""},
		{"1.8e308", ""},
	} {
		got, _, err := AppendCanonical(nil, []byte(c.literal))
		if string(got) != c.want || (err != nil) != (c.want == "") {
			t.Errorf("case %d: got %q and %v, want %q", i, got, err, c.want)
		}
	}
}

// strconv is right up to 800 digits, so it is the reference at and around the ties between float64s.
func TestParseNumberRoundsToNearest(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 600 {
		v := math.Float64frombits(random.Uint64N(math.Float64bits(math.MaxFloat64)) >> (i % 2 * random.IntN(64)))
		tie := new(big.Float).SetPrec(60).SetFloat64(v)
		tie.Add(tie, big.NewFloat(math.Nextafter(v, math.Inf(1))))
		tie.SetMantExp(tie, -1)
		exact := tie.Text('e', 785)
		for _, literal := range []string{
			exact, strings.Replace(exact, "0e", "1e", 1), tie.Text('e', random.IntN(40)), fmt.Sprint(-v),
			fmt.Sprintf("%de%d", random.IntN(1000), random.IntN(700)-350),
		} {
			want, _ := strconv.ParseFloat(literal, 64)
			if got := parseNumber([]byte(literal)); math.Float64bits(got) != math.Float64bits(want) {
				t.Fatalf("%s: got %v, want %v", literal, got, want)
			}
		}
	}
}

func BenchmarkSubnormalNumber(b *testing.B) {
	literal := []byte("5e-324")
	for b.Loop() {
		parseNumber(literal)
	}
}
