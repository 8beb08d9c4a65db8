package metadata

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

func TestTimesAreReadAsTheVectorsSay(t *testing.T) {
	text, err := os.ReadFile("../../../web/client/vectors/times.json")
	if err != nil {
		t.Fatal(err)
	}
	var vectors []struct {
		Text string
		Type feature.Type
		Instant
	}
	if err := json.Unmarshal(text, &vectors); err != nil || len(vectors) == 0 {
		t.Fatal(len(vectors), err)
	}
	for _, want := range vectors {
		if at, kind := ParseTime(want.Text); at != want.Instant || kind != want.Type {
			t.Errorf("%q is the %s %v, want the %s %v", want.Text, kind, at, want.Type, want.Instant)
		}
		if kind := TypeOf(feature.AppendString(nil, want.Text)); kind != want.Type {
			t.Errorf("as JSON, %q is %s, want %s", want.Text, kind, want.Type)
		}
	}
}

func TestIntegersEndWhereFloatsSkipSome(t *testing.T) {
	for value, want := range map[string]feature.Type{
		"0": feature.TypeInteger, "-9007199254740992": feature.TypeInteger, "9007199254740992": feature.TypeInteger,
		"9007199254740994": feature.TypeNumber, "10000000000000000": feature.TypeNumber, "1e+21": feature.TypeNumber, "-0.5": feature.TypeNumber,
	} {
		if got := TypeOf([]byte(value)); got != want {
			t.Errorf("%s is %s, want %s", value, got, want)
		}
	}
}
