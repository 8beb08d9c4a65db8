package feature

import (
	"errors"
	"fmt"
	"io"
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
// It takes O(n log n) time at any nesting. dst and src must not overlap.
func AppendCanonical(dst, src []byte) (out, rest []byte, err error) {
	c := newCanonicalizer(dst, src)
	defer c.release()
	end, err := c.value(c.space(0), answerDepth)
	if err != nil {
		return dst, src[end:], err
	}
	c.replace(end, end) // drops nothing, and copies what is still pending
	if len(c.unsorted) > 0 {
		c.reorder(len(dst))
	}
	return c.out, src[end:], nil
}

var (
	errEnd   = fmt.Errorf("the JSON text is cut short: %w", io.ErrUnexpectedEOF)
	errDepth = errors.New("JSON is nested too deep")
)

// A canonicalizer works in two passes. The first rewrites tokens in their source order, copying lazily so
// that canonical text costs one copy. The second moves the members of all unsorted objects at once:
// sorting each object as it closes would move a byte once for every level above it.
//
// Its methods take an offset in src and return the offset after what they read, or that of the fault.
type canonicalizer struct {
	src, out []byte
	copied   int        // src[:copied] is accounted for in out
	open     []member   // members of the objects being read
	unsorted []unsorted // objects for the second pass
	sorted   []member   // their members
	scratch  []byte
}

type span struct{ start, end int }

type member struct {
	name span // in src, without the quotes
	text span // in out: name, colon and value
	deep bool // the value holds an unsorted object
}

type unsorted struct {
	text    span // in out, without the braces
	members span // in sorted
}

var canonicalizers = sync.Pool{New: func() any { return new(canonicalizer) }}

func newCanonicalizer(dst, src []byte) *canonicalizer {
	c := canonicalizers.Get().(*canonicalizer)
	c.out = dst
	c.src = src
	return c
}

func (c *canonicalizer) release() {
	c.src, c.out = nil, nil
	c.copied = 0
	c.open = c.open[:0]
	c.unsorted = c.unsorted[:0]
	c.sorted = c.sorted[:0]
	canonicalizers.Put(c)
}

// replace drops src[start:end]; the caller may then append what stands in its place.
func (c *canonicalizer) replace(start, end int) {
	c.out = append(c.out, c.src[c.copied:start]...)
	c.copied = end
}

// position returns where src[i] will be in out after the first pass.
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
	ascending := true
	for {
		if !c.is(i, '"') {
			return c.unexpected(i, "a name in double quotes")
		}
		m := member{name: span{start: i + 1}, text: span{start: c.position(i)}}
		i, err = c.string(i)
		if err != nil {
			return i, err
		}
		m.name.end = i - 1
		i = c.space(i)
		if !c.is(i, ':') {
			return c.unexpected(i, "a colon")
		}
		before := len(c.unsorted)
		i, err = c.value(c.space(i+1), room-1)
		if err != nil {
			return i, err
		}
		m.text.end = c.position(i)
		m.deep = len(c.unsorted) > before
		ascending = ascending && (len(c.open) == first || c.compare(c.open[len(c.open)-1], m) < 0)
		c.open = append(c.open, m)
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
		if err := c.sort(c.open[first:]); err != nil {
			return i, err
		}
	}
	c.open = c.open[:first]
	return i + 1, nil
}

func (c *canonicalizer) name(m member) []byte { return c.src[m.name.start:m.name.end] }

func (c *canonicalizer) compare(a, b member) int { return compareNames(c.name(a), c.name(b)) }

// sort records the right order of one object's members for the second pass.
func (c *canonicalizer) sort(members []member) error {
	text := span{members[0].text.start, members[len(members)-1].text.end}
	slices.SortFunc(members, c.compare)
	for k := 1; k < len(members); k++ {
		if c.compare(members[k-1], members[k]) == 0 {
			return fmt.Errorf("the name %.60q appears twice in one object", unquote(c.name(members[k])))
		}
	}
	c.unsorted = append(c.unsorted, unsorted{text, span{len(c.sorted), len(c.sorted) + len(members)}})
	c.sorted = append(c.sorted, members...)
	return nil
}

// reorder is the second pass, over out[start:].
func (c *canonicalizer) reorder(start int) {
	slices.SortFunc(c.unsorted, func(a, b unsorted) int { return a.text.start - b.text.start })
	c.scratch = c.scratch[:0]
	c.emit(span{start, len(c.out)})
	copy(c.out[start:], c.scratch)
}

// emit copies a span of out to scratch, with the objects that open inside it in order.
func (c *canonicalizer) emit(s span) {
	for {
		k, _ := slices.BinarySearchFunc(c.unsorted, s.start+1, func(u unsorted, at int) int { return u.text.start - at })
		if k == len(c.unsorted) || c.unsorted[k].text.start >= s.end {
			c.scratch = append(c.scratch, c.out[s.start:s.end]...)
			return
		}
		u := c.unsorted[k]
		c.scratch = append(c.scratch, c.out[s.start:u.text.start]...)
		for n, m := range c.sorted[u.members.start:u.members.end] {
			if n > 0 {
				c.scratch = append(c.scratch, ',')
			}
			if m.deep {
				c.emit(m.text)
			} else {
				c.scratch = append(c.scratch, c.out[m.text.start:m.text.end]...)
			}
		}
		s.start = u.text.end
	}
}
