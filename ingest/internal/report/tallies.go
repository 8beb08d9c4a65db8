package report

import "fmt"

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
		switch {
		case e.first == 0:
			lines = append(lines, e.text+" (in the field names)")
		case e.count == 1:
			lines = append(lines, fmt.Sprintf("%s (record %d)", e.text, e.first))
		default:
			lines = append(lines, fmt.Sprintf("%s (%d records, the first is %d)", e.text, e.count, e.first))
		}
	}
	return lines
}
