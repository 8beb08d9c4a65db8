package cql

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
)

// A Kind is a class of values that compare with each other.
type Kind byte

// The kinds, as the first byte of a key has them.
const (
	Boolean Kind = 1
	Number  Kind = 2
	Text    Kind = 3
	Time    Kind = 4
)

// A Key is a value in a form whose order, byte by byte, is the order of the values. Filters compare keys
// and indexes hold them, so the two cannot disagree. For text, that is the order of code points.
type Key []byte

// Kind returns the kind of the key's value.
func (k Key) Kind() Kind { return Kind(k[0]) }

// AppendKey appends the key of a value in canonical JSON, or returns nil if it is not of that kind.
// A string that spells a time is of two kinds.
func AppendKey(dst []byte, kind Kind, value []byte) Key {
	if len(value) == 0 {
		return nil
	}
	switch first := value[0]; {
	case kind == Boolean && (first == 't' || first == 'f'):
		return appendBoolean(dst, first == 't')
	case kind == Number && (first == '-' || isDigit(first)):
		number, _ := strconv.ParseFloat(string(value), 64) // canonical JSON is in range
		return appendNumber(dst, number)
	case kind == Text && first == '"':
		dst = append(dst, byte(Text))
		return append(dst, feature.Unquote(value)...)
	case kind == Time && first == '"':
		if instant, found := metadata.ParseTime(value[1 : len(value)-1]); found != feature.TypeText {
			return appendTime(dst, instant)
		}
	}
	return nil
}

func textKey(text string) Key { return append(Key{byte(Text)}, text...) }

func appendBoolean(dst []byte, value bool) Key {
	if value {
		return append(dst, byte(Boolean), 1)
	}
	return append(dst, byte(Boolean), 0)
}

// appendNumber sets the sign bit of a number from 0 up, and inverts all bits of a negative one.
func appendNumber(dst []byte, value float64) Key {
	const sign = 1 << 63
	bits := math.Float64bits(value)
	if value < 0 {
		bits = ^bits
	} else {
		bits |= sign
	}
	dst = append(dst, byte(Number))
	return trimZeros(binary.BigEndian.AppendUint64(dst, bits))
}

// appendTime counts seconds from before the year 0, in five bytes, and then nanoseconds in four.
func appendTime(dst []byte, t metadata.Instant) Key {
	const epoch = 1 << 38
	seconds := uint64(t.Seconds + epoch)
	dst = append(dst, byte(Time), byte(seconds>>32))
	dst = binary.BigEndian.AppendUint32(dst, uint32(seconds))
	return trimZeros(binary.BigEndian.AppendUint32(dst, uint32(t.Nanos)))
}

// trimZeros shortens keys of one length, and keeps their order.
func trimZeros(key Key) Key {
	for key[len(key)-1] == 0 {
		key = key[:len(key)-1]
	}
	return key
}
