package network

import "bytes"

// A segment's line is stored as canonical GeoJSON, with its positions between these.
const (
	lineStart = `{"coordinates":[`
	lineEnd   = `],"type":"LineString"}`
)

// AppendLine appends the LineString of some positions, each of which is JSON.
func AppendLine(dst []byte, positions [][]byte) []byte {
	dst = append(dst, lineStart...)
	for i, position := range positions {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = append(dst, position...)
	}
	return append(dst, lineEnd...)
}

// appendReversed appends a LineString with its positions in the opposite order,
// and any other text as it is.
func appendReversed(dst, line []byte) []byte {
	positions, starts := bytes.CutPrefix(line, []byte(lineStart))
	positions, ends := bytes.CutSuffix(positions, []byte(lineEnd))
	if !starts || !ends {
		return append(dst, line...)
	}
	dst = append(dst, lineStart...)
	end := len(positions) // of the position to be copied next
	for i := len(positions) - 1; i >= 0; i-- {
		if i == 0 {
			dst = append(dst, positions[:end]...)
		} else if positions[i] == '[' {
			// In text that is not JSON, end can be before i.
			dst = append(dst, positions[i:max(i, end)]...)
			dst = append(dst, ',')
			end = i - 1 // leaves out the comma before it
		}
	}
	return append(dst, lineEnd...)
}

// StoredLine returns the text that is hashed for a segment that an answer draws
// as geometry. It accepts any text.
func StoredLine(geometry []byte) []byte {
	reversed := appendReversed(make([]byte, 0, len(geometry)), geometry)
	if bytes.Compare(reversed, geometry) < 0 {
		return reversed
	}
	return geometry
}
