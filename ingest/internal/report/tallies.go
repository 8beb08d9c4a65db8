package report

import (
	"fmt"
	"strings"
)

// Tallies counts, for each notice, the records of which it is true.
type Tallies struct {
	inOrder []*entry
	byText  map[string]*entry
}

// Add counts a record, numbered from 1, once for each text. Record 0 stands for the names of the fields.
func (t *Tallies) Add(record int, text string) {
	if e := t.byText[text]; e != nil {
		e.add(record)
		return
	}
	if t.byText == nil {
		t.byText = map[string]*entry{}
	}
	e := &entry{text: text, count: 1, first: record, last: record}
	t.byText[text] = e
	t.inOrder = append(t.inOrder, e)
}

// List returns one line for each notice.
func (t *Tallies) List() []string {
	var lines []string
	for _, e := range t.inOrder {
		var where string
		switch {
		case e.first == 0:
			where = "in the field names"
		case e.count == 1:
			where = fmt.Sprintf("record %d", e.first)
		default:
			where = fmt.Sprintf("%d records, the first is %d", e.count, e.first)
		}
		if strings.HasSuffix(e.text, " FILE") { // a command ends its line, so that it can be copied
			lines = append(lines, where+": "+e.text)
		} else {
			lines = append(lines, e.text+" ("+where+")")
		}
	}
	return lines
}
