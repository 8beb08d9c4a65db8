package query

import (
	"bytes"
	"errors"
	"fmt"
	"iter"

	"github.com/geoauth/gisd/geoauth/feature"
)

// canonical returns the canonical form of a whole JSON text.
func canonical(source []byte) ([]byte, error) {
	text, rest, err := feature.AppendCanonical(make([]byte, 0, len(source)), source)
	if err == nil && len(bytes.Trim(rest, " \t\r\n")) > 0 {
		err = errors.New("more text follows it")
	}
	if err != nil {
		return nil, fmt.Errorf("it is not sound JSON at byte %d: %w", len(source)-len(rest), err)
	}
	return text, nil
}

// The functions below take apart text that is known to be canonical JSON.

// valueEnd returns the length of the value that b begins with.
func valueEnd(b []byte) int {
	depth := 0
	for i := 0; i < len(b); i++ {
		if !structural[b[i]] {
			continue
		}
		switch b[i] {
		case '"':
			i = stringEnd(b, i)
		case '[', '{':
			depth++
		case ']', '}':
			if depth--; depth < 0 {
				return i
			}
		case ',', ':':
			if depth == 0 {
				return i
			}
		}
	}
	return len(b)
}

var structural = [256]bool{'"': true, '[': true, ']': true, '{': true, '}': true, ',': true, ':': true}

// stringEnd returns the index of the quote that closes the one at open.
func stringEnd(b []byte, open int) int {
	for i := open; ; {
		i += 1 + bytes.IndexByte(b[i+1:], '"')
		escapes := 0
		for b[i-1-escapes] == '\\' {
			escapes++
		}
		if escapes%2 == 0 {
			return i
		}
	}
}

// elements yields the values of an array, and nothing for any other value.
func elements(array []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest := array; len(rest) > 2 && array[0] == '['; {
			end := 1 + valueEnd(rest[1:])
			if !yield(rest[1:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

// members yields the members of an object, with names still escaped, and
// nothing for any other value.
func members(object []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		for rest := object; len(rest) > 2 && object[0] == '{'; {
			colon := stringEnd(rest, 1) + 1
			end := colon + 1 + valueEnd(rest[colon+1:])
			if !yield(rest[2:colon-1], rest[colon+1:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

// member returns the value of an object's member, or nil.
func member(object []byte, name string) []byte {
	for found, value := range members(object) {
		if string(found) == name {
			return value
		}
	}
	return nil
}

func appendMember(dst, name, value []byte) []byte {
	return append(append(append(append(append(dst, '"'), name...), '"', ':'), value...), ',')
}
