package feature

import (
	"bytes"
	"iter"
)

// Members yields the name and the value of each member of an object, both as JSON, and nothing for
// any other value. Like [Elements] and [Member], it is for canonical JSON, such as a feature's
// properties. It copies nothing and checks nothing: other text gives meaningless pieces.
func Members(object []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		if len(object) == 0 || object[0] != '{' {
			return
		}
		for start := 1; start < len(object)-1; {
			colon := stringEnd(object, start)
			if colon == len(object) {
				return
			}
			end := valueEnd(object, colon+1)
			if !yield(object[start:colon:colon], object[colon+1:end:end]) {
				return
			}
			start = end + 1
		}
	}
}

// Elements yields the values of an array in canonical JSON, and nothing for any other value.
func Elements(array []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		if len(array) == 0 || array[0] != '[' {
			return
		}
		for start := 1; start < len(array)-1; {
			end := valueEnd(array, start)
			if !yield(array[start:end:end]) {
				return
			}
			start = end + 1
		}
	}
}

// Member returns the JSON of the member with a name, in an object in canonical JSON. Given more
// names, it goes on into that member. It returns nil if there is no such member.
func Member(object []byte, names ...string) []byte {
	for _, name := range names {
		var scratch [64]byte
		wanted := AppendString(scratch[:0], name)
		var found []byte
		for quoted, value := range Members(object) {
			if bytes.Equal(quoted, wanted) {
				found = value
				break
			}
		}
		object = found
	}
	return object
}

// stringEnd returns the offset after the string that opens at text[open].
func stringEnd(text []byte, open int) int {
	for quote := open; ; {
		distance := bytes.IndexByte(text[quote+1:], '"')
		if distance < 0 {
			return len(text)
		}
		quote += 1 + distance
		// A quote is escaped by an odd number of backslashes.
		first := quote
		for first > open && text[first-1] == '\\' {
			first--
		}
		if (quote-first)%2 == 0 {
			return quote + 1
		}
	}
}

var structural = [256]bool{'"': true, '[': true, ']': true, '{': true, '}': true, ',': true}

// valueEnd returns the offset of the comma or bracket after the value that starts at text[start].
func valueEnd(text []byte, start int) int {
	depth := 0
	for i := start; i < len(text); i++ {
		if !structural[text[i]] {
			continue
		}
		switch text[i] {
		case '"':
			i = stringEnd(text, i) - 1
		case '{':
			depth++
		case '[':
			length, open := numberRun(text, i)
			i += length - 1
			depth += open
		case ']', '}':
			if depth == 0 {
				return i
			}
			depth--
		case ',':
			if depth == 0 {
				return i
			}
		}
	}
	return len(text)
}

// shortestRun is the length from which five passes with vector instructions beat one without.
const shortestRun = 64

// numberRun measures what may be skipped from the bracket at text[i] on, and how many arrays are
// open after that. Coordinates are most of a feature, so a member's array that holds no string and
// no object is skipped whole, up to the comma before the next name. Otherwise it is the bracket alone.
func numberRun(text []byte, i int) (length, open int) {
	if text[i-1] != ':' {
		return 1, 1
	}
	length = bytes.IndexByte(text[i:], '"') - 1
	if length < shortestRun || text[i+length] != ',' {
		return 1, 1
	}
	run := text[i : i+length]
	if bytes.IndexByte(run, '{') >= 0 || bytes.IndexByte(run, '}') >= 0 {
		return 1, 1
	}
	return length, bytes.Count(run, []byte("[")) - bytes.Count(run, []byte("]"))
}
