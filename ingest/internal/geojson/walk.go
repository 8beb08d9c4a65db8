package geojson

import (
	"bytes"
	"iter"
)

// The functions here take apart text that is known to be canonical JSON, so they check nothing.

// members yields the name, with its quotes, and the value of each member of an object.
func members(object []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		for i := 1; i < len(object)-1; {
			colon := skipString(object, i)
			end := skip(object, colon+1)
			if !yield(object[i:colon], object[colon+1:end]) {
				return
			}
			i = end + 1
		}
	}
}

// elements yields the elements of an array.
func elements(array []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for i := 1; i < len(array)-1; {
			end := skip(array, i)
			if !yield(array[i:end]) {
				return
			}
			i = end + 1
		}
	}
}

// member returns the value at a path of quoted names, or nil.
func member(value []byte, path ...string) []byte {
	if len(path) == 0 {
		return value
	}
	if isObject(value) {
		for name, inner := range members(value) {
			if string(name) == path[0] {
				return member(inner, path[1:]...)
			}
		}
	}
	return nil
}

func isObject(value []byte) bool { return len(value) > 0 && value[0] == '{' }
func isArray(value []byte) bool  { return len(value) > 0 && value[0] == '[' }

// isNull reports whether a value is null or absent.
func isNull(value []byte) bool { return len(value) == 0 || value[0] == 'n' }

func skipString(text []byte, i int) int {
	for i++; text[i] != '"'; i++ {
		if text[i] == '\\' {
			i++
		}
	}
	return i + 1
}

// skip returns the offset of the comma or bracket after the value that starts at text[i], inside an array or object.
func skip(text []byte, i int) int {
	for depth := 0; ; i++ {
		switch text[i] {
		case '"':
			i = skipString(text, i) - 1
		case '{':
			depth++
		case '[':
			if n, opened := bulk(text, i); n > 0 {
				i, depth = i+n-1, depth+opened
			} else {
				depth++
			}
		case ']', '}':
			if depth--; depth < 0 {
				return i
			}
		case ',':
			if depth == 0 {
				return i
			}
		}
	}
}

// bulk measures, with vector instructions, a member's long array up to the comma before the next string.
// It returns the length, or 0 if there is no such run, and how many arrays are still open there.
func bulk(text []byte, i int) (n, opened int) {
	if text[i-1] != ':' {
		return 0, 0
	}
	n = bytes.IndexByte(text[i:], '"') - 1
	if n < 64 || text[i+n] != ',' {
		return 0, 0
	}
	run := text[i : i+n]
	if bytes.IndexByte(run, '{') >= 0 || bytes.IndexByte(run, '}') >= 0 {
		return 0, 0
	}
	return n, bytes.Count(run, []byte("[")) - bytes.Count(run, []byte("]"))
}
