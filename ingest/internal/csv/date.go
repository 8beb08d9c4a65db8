package csv

import "regexp"

var (
	// standardDate has the shape of the dates and times that filters compare as such.
	standardDate = regexp.MustCompile(`^\d{4}(-\d\d-|/\d\d/)\d\d([Tt ]\d\d:\d\d(:\d\d(\.\d+)?)?([Zz]|[-+]\d\d(:?\d\d)?)?)?$`)
	// localDate is a date as spreadsheets write it, whose day and month only the user can tell apart.
	localDate = regexp.MustCompile(`^(\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./]\d{4}|\d\d?/\d\d?/\d\d)([T ]\d\d?:\d\d.*)?$`)
)

// observeDate counts a value that is no number, as long as all before it were dates.
func (c *column) observeDate(line int, cell []byte) {
	switch {
	case c.dates < c.values-1:
	case standardDate.Match(cell):
		c.dates++
	case localDate.Match(cell):
		c.dates++
		c.localDate.keepFirst(line, cell)
	}
}
