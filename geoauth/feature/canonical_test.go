package feature

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/go-json-experiment/json/jsontext"
)

var accepted = map[string]string{
	` { "b" : [ 1 , true ] , "a" : { "z" : null , "y" : { } } } `:   `{"a":{"y":{},"z":null},"b":[1,true]}`,
	`[{"b":{"d":1,"c":2},"a":[{"f":1,"e":2}]},{"h":1,"g":2}]`:       `[{"a":[{"e":2,"f":1}],"b":{"c":2,"d":1}},{"g":2,"h":1}]`,
	`[-0,-0.0,0.0,1.50,100.00,1E3,0.000001,0.0000001,1e21,1e-400]`:  `[0,0,0,1.5,100,1000,0.000001,1e-7,1e+21,0]`,
	`[1152921504606846976,1152921504606847000,0.10000000000000001]`: `[1152921504606847000,1152921504606847000,0.1]`,
	`"\u0041\/\u000a\u001F\u007f\ud83d\ude00\"é"`:                   "\"A/\\n\\u001f\x7f😀\\\"é\"",
	`{"\ufb33":1,"😀":2,"\n":3,"A":4,"":5,"\u0042":6}`:               "{\"\":5,\"\\n\":3,\"A\":4,\"B\":6,\"😀\":2,\"\ufb33\":1}",
}

var refused = map[string]string{
	`{"a":1,"a":2}`:            "twice",
	`{"a":1,"b":1,"\u0061":2}`: "twice",
	"\"\xff\"":                 "UTF-8",
	"\"\xed\xa0\x80\"":         "UTF-8",
	"\"\n\"":                   "control",
	`"\ud800"`:                 "surrogate",
	`"\udc00\ud800"`:           "surrogate",
	`"\x"`:                     "escape",
	`1e400`:                    "too large",
	`9007199254740993`:         "integer",
	`[01]`:                     "invalid",
	`[1.]`:                     "invalid",
	`[1,]`:                     "invalid",
	`{"a":1,}`:                 "invalid",
	`NaN`:                      "invalid",

	strings.Repeat("[", answerDepth+1):    "deep",
	strings.Repeat(`{"":`, answerDepth+1): "deep",
}

func TestCanonicalForm(t *testing.T) {
	for in, want := range accepted {
		out, rest, err := AppendCanonical([]byte("x"), []byte(in+",1"))
		if err != nil || string(out) != "x"+want || strings.TrimSpace(string(rest)) != ",1" {
			t.Errorf("%s: got %s, rest %q, %v; want %s", in, out, rest, err, want)
		}
		for n := range len(strings.TrimRight(in, " ")) {
			if _, _, err := AppendCanonical(nil, []byte(in[:n])); !errors.Is(err, io.ErrUnexpectedEOF) && !strings.HasPrefix(fmt.Sprint(err), "the integer") {
				t.Errorf("%s: got %v, want an unexpected end", in[:n], err)
			}
		}
	}
	for in, want := range refused {
		if _, _, err := AppendCanonical(nil, []byte(in)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", in, err, want)
		}
	}
}

func holdAgainstReference(t *testing.T, in []byte) {
	t.Helper()
	want := jsontext.Value(bytes.Clone(in))
	wantErr := want.Canonicalize()
	got, rest, err := AppendCanonical(nil, in)
	if err != nil || len(bytes.Trim(rest, " \t\r\n")) > 0 {
		stricter := err != nil && (errors.Is(err, errDepth) || strings.HasPrefix(err.Error(), "the number") || strings.HasPrefix(err.Error(), "the integer"))
		if wantErr == nil && !stricter {
			t.Fatalf("%q: refused: %v", in, err)
		}
		return
	}
	if wantErr != nil || !bytes.Equal(got, want) {
		t.Fatalf("%q: got %s, want %s, %v", in, got, want, wantErr)
	}
	if again, _, err := AppendCanonical(nil, got); err != nil || !bytes.Equal(again, got) {
		t.Fatalf("%s became %s, %v", got, again, err)
	}
	if err := validate(in, string(got[:1]), ""); (err == nil) != bytes.Equal(in, got) && !errors.Is(err, errDepth) {
		t.Fatalf("%q: validate says %v", in, err)
	}
}

func FuzzCanonical(f *testing.F) {
	for _, cases := range []map[string]string{accepted, refused} {
		for in := range cases {
			f.Add([]byte(in))
		}
	}
	f.Fuzz(holdAgainstReference)
}

func TestRandomScalars(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 30000 {
		v := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(36)-12))
		holdAgainstReference(t, fmt.Appendf(nil, "%.*f", rng.IntN(20), v))
		s := string([]rune{rng.Int32N(0x90), rng.Int32N(0x11000)})
		f := Feature{AppendString(nil, s), append(AppendNumber([]byte(`{"v":`), v), '}'), []byte("null")}
		holdAgainstReference(t, f.AppendJSON(nil))
		if err := f.Validate(); err != nil || f.Key() != s {
			t.Fatalf("%s: key %q, %v", f.AppendJSON(nil), f.Key(), err)
		}
	}
}

func TestValidateRefuses(t *testing.T) {
	deep := `{"":` + strings.Repeat("[", MaxDepth) + strings.Repeat("]", MaxDepth) + "}"
	for _, m := range [][3]string{
		{"", "null", "null"}, {"null", "null", "null"}, {"1.0", "null", "null"}, {"1 ", "null", "null"},
		{"1", "[]", "null"}, {"1", `{"b":1,"a":1}`, "null"}, {"1", deep, "null"}, {"1", "{}", "{ }"},
	} {
		if (Feature{[]byte(m[0]), []byte(m[1]), []byte(m[2])}).Validate() == nil {
			t.Errorf("%q is valid", m)
		}
	}
}

func BenchmarkCanonical(b *testing.B) {
	for name, text := range map[string][]byte{
		"line":     randomLine(10000, 1e6),
		"digits17": randomLine(10000, 1e16),
		"point":    []byte(`{"geometry":{"coordinates":[1.65362,42.57952],"type":"Point"},"id":3039154,"properties":{"country":"AD","name":"El Tarter","population":1052},"type":"Feature"}`),
		"nested":   []byte(strings.Repeat(`{"b":`, 100) + string(randomLine(10000, 1e6)) + strings.Repeat(`,"a":0}`, 100)),
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			var out []byte
			for b.Loop() {
				out, _, _ = AppendCanonical(out[:0], text)
			}
		})
	}
}
