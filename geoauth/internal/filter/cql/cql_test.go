package cql

import (
	"encoding/json"
	"errors"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A row is a feature with the one property a, and a null geometry.
type row []byte

func (r row) Property(name string) []byte {
	if name == "a" {
		return r
	}
	return nil
}

func (row) HasGeometry() bool { return false }

func (row) Meets(*Region) bool { panic("it has no geometry") }

type vectors struct {
	Values []struct {
		Filter               string
		True, False, Unknown []json.RawMessage
	}
	Faults []struct {
		Filter   string
		Position int
	}
}

func readVectors(t testing.TB) (v vectors) {
	text, err := os.ReadFile("../../../../web/client/vectors/filters.json")
	if err == nil {
		err = json.Unmarshal(text, &v)
	}
	if err != nil || len(v.Values) == 0 || len(v.Faults) == 0 {
		t.Fatal("no vectors: ", err)
	}
	return v
}

func mustParse(t *testing.T, source string) *Filter {
	t.Helper()
	f, err := Parse(source)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	return f
}

func TestFiltersHoldAsTheVectorsSay(t *testing.T) {
	for _, v := range readVectors(t).Values {
		f, opposite := mustParse(t, v.Filter), mustParse(t, "NOT ("+v.Filter+")")
		for verdict, list := range map[string][]json.RawMessage{"true": v.True, "false": v.False, "unknown": v.Unknown} {
			for _, value := range list {
				text, _, err := feature.AppendCanonical(nil, value)
				if err != nil || f.Holds(row(text)) != (verdict == "true") || opposite.Holds(row(text)) != (verdict == "false") {
					t.Errorf("%s is not %s of %s (%v)", v.Filter, verdict, value, err)
				}
			}
		}
	}
}

func TestFaultsAreWhereTheVectorsSay(t *testing.T) {
	for _, v := range readVectors(t).Faults {
		_, err := Parse(v.Filter)
		if fault, ok := errors.AsType[*Error](err); !ok || fault.Position != v.Position {
			t.Errorf("%s: %v, want a fault at %d", v.Filter, err, v.Position)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for source, want := range map[string]string{
		"ACCENTI(a) = 'x'": "ACCENTI is not supported", "a * 2 = 4": "arithmetic (*)", "a = b": "two fields", "a = '\xff'": "character 6, it is not UTF-8",
		"a = 'x" + strings.Repeat("é", MaxLength/2-3) + "'": "limit of 16384 bytes", strings.Repeat("(", 5000): "limit of 64 levels",
	} {
		if _, err := Parse(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: %v, want %q", source, err, want)
		}
	}
}

func TestTypesRuleTestsOut(t *testing.T) {
	tests := []string{"a = 'x'", "a = 5", "a = 1", "a = TRUE", "a > '2024-05-01'", "a > DATE('2024-05-01')", "a LIKE '2%'", "a IS NULL"}
	for kind, want := range map[feature.Type]string{
		feature.TypeText: "y---y-yy", feature.TypeInteger: "-yy----y", feature.TypeNumber: "-yy----y", feature.TypeBoolean: "--yy---y",
		feature.TypeDate: "----yyyy", feature.TypeDateTime: "----yyyy", feature.TypeObject: "-------y", feature.TypeArray: "-------y",
		feature.TypeMixed: "yyyyyyyy", feature.TypeNull: "yyyyyyyy",
	} {
		for i, source := range tests {
			_, err := mustParse(t, "FALSE OR NOT "+source).Typed(func(string) (feature.Type, bool) { return kind, true })
			if (err == nil) != (want[i] == 'y') {
				t.Errorf("%s on a field of type %s: %v", source, kind, err)
			}
		}
	}
}

func TestLikeAgainstRegularExpressions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func(pieces ...string) (text string) {
		for range random.IntN(7) {
			text += pieces[random.IntN(len(pieces))]
		}
		return text
	}
	translate := strings.NewReplacer(`\%`, "%", "%", ".*", "_", ".")
	for range 2000 {
		pattern := draw("a", "a", "é", "😀", "%", "%", "_", `\%`)
		reference := regexp.MustCompile("^" + translate.Replace(pattern) + "$")
		for range 20 {
			text := draw("a", "a", "é", "😀", "%")
			if got := newPattern([]byte(pattern)).matches([]byte(text)); got != reference.MatchString(text) {
				t.Fatalf("%q LIKE %q is %t", text, pattern, got)
			}
		}
	}
}

func TestFoldingAgainstALibrary(t *testing.T) {
	library := cases.Fold()
	for c := range rune(0x1f000) {
		_, listed := foldingOf()[c]
		// Later versions of Unicode add letters, though none this low. The library folds Cherokee to its lower case.
		if (listed || c < 0x1000) && !unicode.Is(unicode.Cherokee, c) {
			if got, want := string(fold(Key(string(c)))), library.String(string(c)); got != want {
				t.Errorf("%U folds to %q, want %q", c, got, want)
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	v := readVectors(f)
	for _, value := range v.Values {
		f.Add(value.Filter, "2024-05-01")
	}
	for _, fault := range v.Faults {
		f.Add(fault.Filter, "é")
	}
	f.Add("S_DISJOINT(geometry, MULTIPOLYGON(((0 0, 1 0, 1 1, 0 0), (0 0, 0 0, 0 0, 0 0)))) OR S_INTERSECTS(geometry, BBOX(170, 0, -170, 1))", "")
	f.Fuzz(func(t *testing.T, source, text string) {
		filter, err := Parse(source)
		if err != nil {
			fault, ok := errors.AsType[*Error](err)
			if !ok || fault.Position < 1 || fault.Position > utf8.RuneCountInString(source)+1 {
				t.Fatalf("the fault has no position in the text: %v", err)
			}
			return
		}
		// Only a limit can refuse the negation.
		opposite, err := Parse("NOT (" + source + ")")
		if err != nil {
			if !strings.Contains(err.Error(), "limit") {
				t.Fatal(err)
			}
			return
		}
		for _, value := range []row{nil, row("1"), row("true"), feature.AppendString(nil, strings.ToValidUTF8(text, ""))} {
			if filter.Holds(value) && opposite.Holds(value) {
				t.Fatalf("it is both true and false of %s", value)
			}
		}
	})
}
