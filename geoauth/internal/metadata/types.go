package metadata

import (
	"bytes"

	"github.com/geoauth/gisd/geoauth/feature"
)

// maxInteger is 2⁵³, past which a float64 no longer holds every whole number.
const maxInteger = "9007199254740992"

// TypeOf returns the type of a value in canonical JSON.
func TypeOf(value []byte) feature.Type {
	switch value[0] {
	case 'n':
		return feature.TypeNull
	case 't', 'f':
		return feature.TypeBoolean
	case '[':
		return feature.TypeArray
	case '{':
		return feature.TypeObject
	case '"':
		// No character of a time is escaped in canonical JSON.
		_, kind := ParseTime(value[1 : len(value)-1])
		return kind
	}
	digits := bytes.TrimPrefix(value, []byte("-"))
	for _, c := range digits {
		if !isDigit(c) {
			return feature.TypeNumber
		}
	}
	if len(digits) > len(maxInteger) || len(digits) == len(maxInteger) && string(digits) > maxInteger {
		return feature.TypeNumber
	}
	return feature.TypeInteger
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
