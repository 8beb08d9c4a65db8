package layer

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxNameBytes = 128

// CheckName reports whether a name can be given to a layer.
func CheckName(name string) error {
	odd := func(c rune) bool { return !unicode.IsPrint(c) || c == '/' || c == '\\' }
	if strings.Trim(name, ". ") == "" || len(name) > maxNameBytes || !utf8.ValidString(name) || strings.ContainsFunc(name, odd) {
		return fmt.Errorf("%.140q cannot name a layer: use 1 to %d bytes of printable text without slashes, and not dots alone", name, maxNameBytes)
	}
	return nil
}
