// Package jsonout writes canonical JSON (RFC 8785), in whatever order suits the writer.
//
//	w.BeginObject()
//	w.Name("to").Numbers(2, 1)
//	w.Name("from").Numbers(0, 0)
//	w.EndObject() // {"from":[0,0],"to":[2,1]}
//
// A verifier compares what it wrote with the canonical form of what it received, byte for byte.
// So each object's members are sorted when it ends, which costs nothing if they came in order.
package jsonout

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A Writer appends to a buffer. The zero Writer is ready for use.
type Writer struct {
	// In an open object or array, every value is followed by a comma. Ending it drops the last.
	buffer  []byte
	depth   int
	members []int // where the members of all open objects begin in buffer
	objects []int // where the members of each open object begin in members
}

// Reset makes the Writer append to dst.
func (w *Writer) Reset(dst []byte) {
	*w = Writer{buffer: dst, members: w.members[:0], objects: w.objects[:0]}
}

// Bytes returns the buffer.
func (w *Writer) Bytes() []byte { return w.buffer }

// Name begins a member. The name must be ASCII letters, digits and underscores: such names
// need no escapes, and their order as bytes is the canonical one.
func (w *Writer) Name(name string) *Writer {
	w.members = append(w.members, len(w.buffer))
	w.buffer = append(w.buffer, '"')
	w.buffer = append(w.buffer, name...)
	w.buffer = append(w.buffer, '"', ':')
	return w
}

func (w *Writer) endValue(buffer []byte) {
	if w.depth > 0 {
		buffer = append(buffer, ',')
	}
	w.buffer = buffer
}

// Raw writes a value that is canonical JSON already.
func (w *Writer) Raw(value []byte) { w.endValue(append(w.buffer, value...)) }

// Append writes the value that a function appends, which spares a copy.
func (w *Writer) Append(value func(dst []byte) []byte) { w.endValue(value(w.buffer)) }

// AppendMembers writes the members that a function appends, each followed by a comma. They and
// those before them stay where they are, as after [Writer.Pin].
func (w *Writer) AppendMembers(members func(dst []byte) []byte) {
	w.Pin()
	w.buffer = members(w.buffer)
}

// Null writes null.
func (w *Writer) Null() { w.endValue(append(w.buffer, "null"...)) }

// Bool writes true or false.
func (w *Writer) Bool(value bool) { w.endValue(strconv.AppendBool(w.buffer, value)) }

// Int writes a whole number, which must be within ±2⁵³.
func (w *Writer) Int(value int) { w.endValue(strconv.AppendInt(w.buffer, int64(value), 10)) }

// Number writes a finite number.
func (w *Writer) Number(value float64) { w.endValue(feature.AppendNumber(w.buffer, value)) }

// String writes a string.
func (w *Writer) String(value string) { w.endValue(feature.AppendString(w.buffer, value)) }

// Numbers writes an array of finite numbers.
func (w *Writer) Numbers(values ...float64) {
	w.BeginArray()
	for _, value := range values {
		w.Number(value)
	}
	w.EndArray()
}

// Point writes a position.
func (w *Writer) Point(p feature.Point) { w.Numbers(p.X, p.Y) }

// BeginArray begins an array.
func (w *Writer) BeginArray() {
	w.buffer = append(w.buffer, '[')
	w.depth++
}

// EndArray ends the innermost array.
func (w *Writer) EndArray() { w.end(']') }

// BeginObject begins an object.
func (w *Writer) BeginObject() {
	w.buffer = append(w.buffer, '{')
	w.depth++
	w.objects = append(w.objects, len(w.members))
}

// Pin keeps the members of the innermost object so far where they are: only later ones are sorted.
func (w *Writer) Pin() {
	w.sort()
	w.members = w.members[:w.objects[len(w.objects)-1]]
}

// EndObject ends the innermost object.
func (w *Writer) EndObject() {
	w.Pin()
	w.objects = w.objects[:len(w.objects)-1]
	w.end('}')
}

func (w *Writer) end(bracket byte) {
	w.depth--
	w.endValue(append(bytes.TrimSuffix(w.buffer, []byte{','}), bracket))
}

// sort orders the members of the innermost object. A name ends with a quote, which is less
// than any byte in a name, so two members compare as their names do.
func (w *Writer) sort() {
	starts := w.members[w.objects[len(w.objects)-1]:]
	byName := func(a, b int) int { return bytes.Compare(w.buffer[a:], w.buffer[b:]) }
	if slices.IsSortedFunc(starts, byName) {
		return
	}
	first := starts[0]
	unsorted := bytes.Clone(w.buffer[first:])
	members := make([][]byte, len(starts))
	for i, start := range slices.Backward(starts) {
		members[i] = unsorted[start-first:]
		unsorted = unsorted[:start-first]
	}
	slices.SortFunc(members, bytes.Compare)
	w.buffer = w.buffer[:first]
	for _, member := range members {
		w.buffer = append(w.buffer, member...)
	}
}
