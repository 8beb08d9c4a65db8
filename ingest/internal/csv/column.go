package csv

import (
	"bytes"
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// A kind is the type of all the values of a column.
type kind int

const (
	text kind = iota
	number
	boolean
	date // written as text is, but a word for a missing value is none
)

// A column collects what its cells have in common, and then writes them as one kind.
type column struct {
	name string
	kind kind // set by settle
	mark byte // the decimal mark, of numbers

	filled          bool // a cell is not empty
	values, numbers int  // cells that are not missing, and those of them that are numbers
	booleans        int  // those that are true or false
	dates           int  // those that look like dates or times
	byPoint         spelling
	byComma         spelling
	code, long      bool     // a number looks like a code; a number has more digits than a float keeps
	marked          sample   // the first number with a point or a comma
	word            sample   // the first value that is no number
	localDate       sample   // the first date that filters would take for text
	formula         sample   // the first value that was written as ="text"
	rounded         sample   // the first number that a spreadsheet may have cut short
	numeral         *numeral // all columns share one, since it is as long as the longest cell
}

// A spelling is how a column's numbers fare under one decimal mark.
type spelling struct {
	fails   bool // one of them cannot be read
	grouped bool // one of them has groups of thousands
}

// A sample is a cell that a message shows.
type sample struct {
	line int
	text string
}

func (s *sample) keepFirst(line int, cell []byte) {
	if s.line == 0 {
		*s = sample{line, fmt.Sprintf("%.40s", cell)}
	}
}

func (c *column) under(mark byte) *spelling {
	if mark == comma {
		return &c.byComma
	}
	return &c.byPoint
}

// observe takes a cell in the first pass.
func (c *column) observe(line int, cell []byte) {
	cell = bytes.TrimSpace(cell)
	c.filled = c.filled || len(cell) > 0
	if isMissing(cell) {
		return
	}
	c.values++
	byPoint := c.try(cell, point)
	byComma := byPoint
	marked := bytes.IndexByte(cell, point) >= 0 || bytes.IndexByte(cell, comma) >= 0
	if marked {
		byComma = c.try(cell, comma)
	}
	if !byPoint && !byComma {
		c.word.keepFirst(line, cell)
		c.observeDate(line, cell)
		if isBoolean(cell) {
			c.booleans++
		}
		return
	}
	c.numbers++
	if c.rounded.line == 0 && isRounded(cell) {
		c.rounded.keepFirst(line, cell)
	}
	c.byPoint.fails = c.byPoint.fails || !byPoint
	c.byComma.fails = c.byComma.fails || !byComma
	if marked {
		c.marked.keepFirst(line, cell)
	}
}

func (c *column) try(cell []byte, mark byte) bool {
	if !c.numeral.scan(cell, mark) {
		return false
	}
	c.code = c.code || c.numeral.code
	c.long = c.long || !c.numeral.survives()
	if c.numeral.grouped {
		c.under(mark).grouped = true
	}
	return true
}

// provenMark returns the only decimal mark that fits all the column's numbers, or 0.
func (c *column) provenMark() byte {
	switch {
	case c.byPoint.fails == c.byComma.fails:
		return 0
	case c.byPoint.fails:
		return comma
	}
	return point
}

// ambiguous reports whether both marks fit, and give different numbers: 1,234.
func (c *column) ambiguous() bool { return c.marked.line > 0 && !c.byPoint.fails && !c.byComma.fails }

func (c *column) ambiguity() error {
	return fmt.Errorf("line %d: %q in the column %.100q may have decimals or thousands; name the decimal mark with --decimal point or --decimal comma",
		c.marked.line, c.marked.text, c.name)
}

// settle chooses the column's kind. mark is the file's decimal mark, or 0; stated says that the user named it.
func (c *column) settle(mark byte, stated bool, out *sink.Sink) error {
	if c.rounded.line > 0 {
		out.Notice("the column %.100q may have lost digits: line %d has %q, as a spreadsheet rounds a long number. "+
			"If these are identifiers they are now wrong: export them again from their source, as text", c.name, c.rounded.line, c.rounded.text)
	}
	switch {
	case c.formula.line > 0:
		out.Notice(`the column %.100q is text, and its formulas were read as their values: line %d has =%q`, c.name, c.formula.line, c.formula.text)
		return nil
	case c.values == 0:
		return nil
	case c.booleans == c.values:
		c.kind = boolean
		return nil
	case c.dates == c.values && c.localDate.line == 0:
		c.kind = date
		return nil
	case c.dates == c.values:
		out.Notice("the column %.100q is text to filters and datetime, because line %d has %q; write dates as 2024-05-31, and times as 2024-05-31 09:00",
			c.name, c.localDate.line, c.localDate.text)
		return nil
	case c.code:
		return nil
	case c.numbers < c.values:
		if c.numbers > c.values/2 {
			out.Notice("the column %.100q is text, because line %d has %q", c.name, c.word.line, c.word.text)
		}
		return nil
	case c.long:
		out.Notice("the column %.100q is text, because a 64-bit float would change its longest numbers", c.name)
		return nil
	case stated:
	case c.ambiguous() && (mark == 0 || c.under(mark).grouped):
		return c.ambiguity()
	case mark == 0 && c.provenMark() == comma:
		mark = comma
	case mark == 0 || c.provenMark() == point && !c.byPoint.grouped:
		mark = point
	}
	if c.under(mark).fails {
		out.Notice("the column %.100q is text, because not all its values are numbers with the decimal mark %q", c.name, mark)
		return nil
	}
	if c.under(mark).grouped {
		out.Notice("the numbers of the column %.100q were read with groups of thousands, and the decimal mark %q", c.name, mark)
	}
	c.kind = number
	c.mark = mark
	return nil
}

// appendValue writes a cell in the second pass. In a column of text, "NA" is a value: Namibia.
func (c *column) appendValue(dst, cell []byte, out *sink.Sink) ([]byte, error) {
	trimmed := bytes.TrimSpace(cell)
	switch {
	case len(trimmed) == 0:
		return append(dst, "null"...), nil
	case c.kind == text, c.kind == date && !isMissing(trimmed):
		return feature.AppendString(dst, string(cell)), nil
	case isMissing(trimmed):
		out.Tally(fmt.Sprintf("%q among numbers, dates or truth values became null", trimmed))
		return append(dst, "null"...), nil
	case c.kind == boolean && isBoolean(trimmed):
		return append(dst, bytes.ToLower(trimmed)...), nil
	case c.kind == number && c.numeral.scan(trimmed, c.mark):
		if v, finite := c.numeral.value(); finite {
			return feature.AppendNumber(dst, v), nil
		}
	}
	return nil, errChanged
}
