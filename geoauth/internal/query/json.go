package query

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
)

// canonical returns the canonical form of a whole JSON text.
func canonical(source []byte) ([]byte, error) {
	return canonicalWithin(source, math.MaxInt, math.MaxInt)
}

func canonicalWithin(source []byte, maxBytes, maxMembers int) ([]byte, error) {
	text, rest, err := feature.AppendCanonicalWithin(make([]byte, 0, len(source)), source, maxBytes, maxMembers)
	if err == nil && len(bytes.Trim(rest, " \t\r\n")) > 0 {
		err = errors.New("more text follows it")
	}
	if err != nil {
		return nil, fmt.Errorf("it is not sound JSON at byte %d: %w", len(source)-len(rest), err)
	}
	return text, nil
}

// appendMember appends a member and a comma. The name is JSON already.
func appendMember(dst, name, value []byte) []byte {
	dst = append(dst, name...)
	dst = append(dst, ':')
	dst = append(dst, value...)
	return append(dst, ',')
}

// closeWith ends an array or object whose members are each followed by a comma.
func closeWith(b []byte, bracket byte) []byte {
	return append(bytes.TrimSuffix(b, []byte{','}), bracket)
}
