package feature

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"
)

// MaxDepth is how deep arrays and objects may nest in a feature's properties or geometry.
const MaxDepth = 100

// answerDepth leaves room for the answer around a feature.
const answerDepth = MaxDepth + 8

// AppendCanonical appends the canonical form of the first JSON value in src, and returns the text after it.
//
// It is safe on hostile input, and refuses whatever two JSON readers could take differently: repeated
// names, invalid UTF-8, lone surrogates, numbers beyond the range of float64, and integers that are neither
// canonical nor exactly a float64. It also refuses nesting more than 8 levels past [MaxDepth]. The error
// for text that stops early wraps [io.ErrUnexpectedEOF]. With an error, out is dst and rest starts at the fault.
//
// It takes O(n log n) time, and moves a byte once for each unsorted object around it. Beside its output it
// needs 12 bytes for each member of the objects that are open, and a copy of the one that it sorts.
// dst and src must not overlap.
func AppendCanonical(dst, src []byte) (out, rest []byte, err error) {
	return AppendCanonicalWithin(dst, src, math.MaxInt, math.MaxInt)
}

// AppendCanonicalWithin is like [AppendCanonical], but gives up at the first value that would begin past
// maxBytes of out, or at an outermost object of more than maxMembers. Numbers can grow: 1e20 has 21 digits.
func AppendCanonicalWithin(dst, src []byte, maxBytes, maxMembers int) (out, rest []byte, err error) {
	c := newCanonicalizer(dst, src)
	defer c.release()
	c.maxBytes = maxBytes
	c.maxMembers = maxMembers
	end, err := c.value(c.space(0), answerDepth)
	if err != nil {
		return dst, src[end:], err
	}
	c.replace(end, end) // drops nothing, and copies what is still pending
	return c.out, src[end:], nil
}

var (
	errEnd   = fmt.Errorf("the JSON text is cut short: %w", io.ErrUnexpectedEOF)
	errDepth = errors.New("JSON is nested too deep")
	errWide  = errors.New("a JSON object is larger than 4 GiB")
)

// ErrTooLong is the error of [AppendCanonicalWithin] for output that passes its limit.
var ErrTooLong = errors.New("the JSON text is too long with its numbers written out")

// A canonicalizer rewrites tokens in their source order, copying lazily so that canonical text costs one
// copy, and sorts each object as it closes. So it keeps nothing for what it has passed, and hostile text
// takes little memory.
//
// Its methods take an offset in src and return the offset after what they read, or that of the fault.
type canonicalizer struct {
	src, out []byte
	copied   int      // src[:copied] is accounted for in out
	open     []member // members of the objects being read
	order    []uint32 // of the members being sorted
	scratch  []byte

	maxBytes, maxMembers int
}

// A member says where a name begins and ends, with its quotes, in the output from its object's first name on.
type member struct{ start, colon uint32 }

// withRoom doubles a slice that has no room for n more. Append grows a long one by a quarter, and so
// leaves four times its size as garbage.
func withRoom[T any](s []T, n int) []T {
	if n <= cap(s)-len(s) {
		return s
	}
	return append(make([]T, 0, max(2*cap(s), len(s)+n)), s...)
}

var canonicalizers = sync.Pool{New: func() any { return new(canonicalizer) }}

func newCanonicalizer(dst, src []byte) *canonicalizer {
	c := canonicalizers.Get().(*canonicalizer)
	c.out = dst
	c.src = src
	c.maxBytes = math.MaxInt
	c.maxMembers = math.MaxInt
	return c
}

func (c *canonicalizer) release() {
	c.src, c.out = nil, nil
	c.copied = 0
	c.open = c.open[:0]
	canonicalizers.Put(c)
}

// replace drops src[start:end]; the caller may then append what stands in its place.
func (c *canonicalizer) replace(start, end int) {
	c.out = withRoom(c.out, start-c.copied)
	c.out = append(c.out, c.src[c.copied:start]...)
	c.copied = end
}

// position returns where src[i] will be in out, until an object around it is sorted.
func (c *canonicalizer) position(i int) int { return len(c.out) + i - c.copied }

func (c *canonicalizer) is(i int, b byte) bool { return i < len(c.src) && c.src[i] == b }

func (c *canonicalizer) space(i int) int {
	if i < len(c.src) && c.src[i] > ' ' {
		return i
	}
	return c.dropSpace(i)
}

func (c *canonicalizer) dropSpace(start int) int {
	src, i := c.src, start
	for i < len(src) && (src[i] == ' ' || src[i] == '\n' || src[i] == '\r' || src[i] == '\t') {
		i++
	}
	if i > start {
		c.replace(start, i)
	}
	return i
}

func (c *canonicalizer) unexpected(i int, want string) (int, error) {
	if i >= len(c.src) {
		return len(c.src), errEnd
	}
	return i, fmt.Errorf("invalid JSON: found %q, want %s", c.src[i:i+1], want)
}

// value reads a value that may nest room levels deep.
func (c *canonicalizer) value(i, room int) (int, error) {
	if i >= len(c.src) {
		return i, errEnd
	}
	if c.position(i) > c.maxBytes {
		return i, ErrTooLong
	}
	switch c.src[i] {
	case '"':
		return c.string(i)
	case '[':
		return c.array(i, room)
	case '{':
		return c.object(i, room)
	case 't':
		return c.literal(i, "true")
	case 'f':
		return c.literal(i, "false")
	case 'n':
		return c.literal(i, "null")
	}
	return c.number(i)
}

func (c *canonicalizer) literal(i int, word string) (int, error) {
	for k := range len(word) {
		if !c.is(i+k, word[k]) {
			return c.unexpected(i+k, word)
		}
	}
	return i + len(word), nil
}

func (c *canonicalizer) array(i, room int) (_ int, err error) {
	if room == 0 {
		return i, errDepth
	}
	i = c.space(i + 1)
	if c.is(i, ']') {
		return i + 1, nil
	}
	for {
		i, err = c.value(i, room-1)
		if err != nil {
			return i, err
		}
		i = c.space(i)
		if c.is(i, ']') {
			return i + 1, nil
		}
		if !c.is(i, ',') {
			return c.unexpected(i, "a comma or ]")
		}
		i = c.space(i + 1)
	}
}

func (c *canonicalizer) object(i, room int) (_ int, err error) {
	if room == 0 {
		return i, errDepth
	}
	i = c.space(i + 1)
	if c.is(i, '}') {
		return i + 1, nil
	}
	first := len(c.open)
	base := c.position(i)
	ascending := true
	var previous []byte
	for {
		if !c.is(i, '"') {
			return c.unexpected(i, "a name in double quotes")
		}
		if room == answerDepth && len(c.open) == c.maxMembers {
			return i, fmt.Errorf("the JSON object has more than %d members", c.maxMembers)
		}
		quote := i
		start := c.position(i) - base
		i, err = c.string(i)
		if err != nil {
			return i, err
		}
		colon := c.position(i) - base
		if uint64(colon) > math.MaxUint32 {
			return i, errWide
		}
		name := c.src[quote+1 : i-1]
		ascending = ascending && (len(c.open) == first || compareNames(previous, name) < 0)
		previous = name
		c.open = append(withRoom(c.open, 1), member{uint32(start), uint32(colon)})
		i = c.space(i)
		if !c.is(i, ':') {
			return c.unexpected(i, "a colon")
		}
		i, err = c.value(c.space(i+1), room-1)
		if err != nil {
			return i, err
		}
		i = c.space(i)
		if c.is(i, '}') {
			break
		}
		if !c.is(i, ',') {
			return c.unexpected(i, "a comma or }")
		}
		i = c.space(i + 1)
	}
	if !ascending {
		c.replace(i, i)
		if err := c.sort(c.out[base:], c.open[first:]); err != nil {
			return i, err
		}
	}
	c.open = c.open[:first]
	return i + 1, nil
}

// sort puts the members of one object in order. text is all that stands between its braces.
func (c *canonicalizer) sort(text []byte, members []member) error {
	name := func(k uint32) []byte { return text[members[k].start+1 : members[k].colon-1] }
	c.order = withRoom(c.order[:0], len(members))
	for k := range members {
		c.order = append(c.order, uint32(k))
	}
	slices.SortFunc(c.order, func(a, b uint32) int { return compareNames(name(a), name(b)) })
	c.scratch = withRoom(c.scratch[:0], len(text)+1)
	for n, k := range c.order {
		if n > 0 && compareNames(name(c.order[n-1]), name(k)) == 0 {
			return fmt.Errorf("the name %.60q appears twice in one object", unescape(name(k)))
		}
		end := len(text)
		if int(k)+1 < len(members) {
			end = int(members[k+1].start) - len(",")
		}
		c.scratch = append(c.scratch, text[members[k].start:end]...)
		c.scratch = append(c.scratch, ',')
	}
	copy(text, c.scratch)
	return nil
}
