package routefile

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth"
)

// A sharedCase is one that the JavaScript client is held to as well. Its file is text, or any other JSON as itself.
type sharedCase struct {
	Name    string
	File    json.RawMessage
	Options Options
	Route
	Error string
}

func (c sharedCase) data() []byte {
	var text string
	if json.Unmarshal(c.File, &text) == nil {
		return []byte(text)
	}
	return c.File
}

func sharedCases(t testing.TB) (cases []sharedCase) {
	text, err := os.ReadFile("../../../../web/client/vectors/routes.json")
	if err == nil {
		err = json.Unmarshal(text, &cases)
	}
	if err != nil || len(cases) == 0 {
		t.Fatal("no cases:", err)
	}
	return cases
}

func TestSharedCases(t *testing.T) {
	for _, c := range sharedCases(t) {
		got, err := Read(c.data(), c.Options)
		if err != nil && (c.Error == "" || !strings.Contains(err.Error(), c.Error)) {
			t.Errorf("%s: %v", c.Name, err)
		}
		if err == nil && (got.Description != c.Description || !slices.Equal(got.Line, c.Line)) {
			t.Errorf("%s: got %+v", c.Name, got)
		}
	}
}

func TestUTF16(t *testing.T) {
	data := []byte{0xff, 0xfe}
	for _, c := range []byte(`{"type":"LineString","coordinates":[[1,2],[3,4]]}`) {
		data = append(data, c, 0)
	}
	if got, err := Read(data, Options{}); err != nil || !slices.Equal(got.Line, []geoauth.Point{{1, 2}, {3, 4}}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range sharedCases(f) {
		f.Add(c.data())
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := Read(data, Options{Extent: &geoauth.Box{9, 49, 11, 51}})
		if err == nil && (len(got.Line) < 2 || slices.ContainsFunc(got.Line, func(p geoauth.Point) bool { return !isOnEarth(p) })) {
			t.Errorf("got %+v", got)
		}
	})
}
