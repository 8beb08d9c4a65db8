package feature

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

// On short texts without its hexadecimal and named forms, strconv is the reference.
func TestParseNumberOnEveryShortText(t *testing.T) {
	var try func(text string)
	try = func(text string) {
		want, err := strconv.ParseFloat(text, 64)
		if got, ok := ParseNumber(text); ok != (err == nil) || ok && math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%q: got %v, %t, want %v, %v", text, got, ok, want, err)
		}
		if len(text) < 6 {
			for _, c := range "03+-.eE" {
				try(text + string(c))
			}
		}
	}
	try("")
}

func TestParseNumberOnLongAndOddTexts(t *testing.T) {
	zeros := strings.Repeat("0", 1000)
	for text, want := range map[string]float64{"5" + zeros + "e-1000": 5, "+." + zeros + "5E+1001": 5, "-" + zeros + "5.": -5} {
		if got, ok := ParseNumber(text); !ok || got != want {
			t.Errorf("%.20s: got %v, %t", text, got, ok)
		}
	}
	for _, text := range []string{"NaN", "inf", "0x1p2", "1_0", " 1", "1 ", "1" + zeros} {
		if got, ok := ParseNumber(text); ok {
			t.Errorf("%.20q is read as %v", text, got)
		}
	}
}

func TestUnquoteUndoesAppendString(t *testing.T) {
	for _, text := range []string{"", "é", `\n`, "a\n\"\\\x00😀\\"} {
		if got := Unquote(AppendString(nil, text)); string(got) != text {
			t.Errorf("%q: got %q", text, got)
		}
	}
	if got := Unquote([]byte("-1.5")); string(got) != "-1.5" {
		t.Errorf("a number: got %q", got)
	}
}
