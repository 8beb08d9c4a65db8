package network

import (
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

func FuzzStoredLine(f *testing.F) {
	for _, positions := range []string{"", "[", "[[[", "[2,1],[1,1,0],[1,1]", "],[,"} {
		f.Add(positions)
	}
	f.Fuzz(func(t *testing.T, positions string) {
		line := []byte(lineStart + positions + lineEnd)
		stored := StoredLine(line)
		if _, err := feature.ParseShape(line); err == nil && string(StoredLine(appendReversed(nil, line))) != string(stored) {
			t.Errorf("%s is stored in two ways", line)
		}
	})
}
