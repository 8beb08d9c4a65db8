package geojson

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/report"
)

// This file holds a value to the limit on one feature.

// appendCanonical lets text grow to twice the limit. Only numbers such as 1e20 make it grow so much.
func (s *scanner) appendCanonical(dst, text []byte) (out, rest []byte, err error) {
	return feature.AppendCanonicalWithin(dst, text, len(dst)+2*min(s.maxValue, math.MaxInt/4), math.MaxInt)
}

// oversize refuses the value at the start of the window, which needs a limit of some times its length.
func (s *scanner) oversize(times int64) error {
	return &report.OversizeError{
		Err: fmt.Errorf("%w: more than %d bytes of text in one value; split or simplify it", report.ErrTooLarge, s.maxValue),
		Size: func(most int64) int64 {
			rest := io.MultiReader(bytes.NewReader(s.buf[s.at:]), s.r)
			length := valueLength(bufio.NewReader(io.LimitReader(rest, most)))
			return max(times*(length+longestToken), int64(s.maxValue)+1)
		},
	}
}

// valueLength reads to the end of an object, an array or a string, and keeps nothing.
func valueLength(in io.ByteReader) (length int64) {
	depth := 0
	var inString, escaped bool
	for length == 0 || depth > 0 || inString {
		b, err := in.ReadByte()
		if err != nil {
			break
		}
		length++
		switch {
		case escaped:
			escaped = false
		case b == '"':
			inString = !inString
		case inString:
			escaped = b == '\\'
		case b == '[' || b == '{':
			depth++
		case b == ']' || b == '}':
			depth--
		}
	}
	return length
}
