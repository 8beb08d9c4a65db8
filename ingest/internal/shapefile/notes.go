package shapefile

import "fmt"

// notes collects notices, each once.
type notes struct {
	record  int // the one being read, from 1
	general []string
	tallies []*tally
	byText  map[string]*tally
}

type tally struct {
	text               string
	count, first, last int
}

func (n *notes) say(format string, args ...any) {
	n.general = append(n.general, fmt.Sprintf(format, args...))
}

// tally counts the current record among those of which text is true.
func (n *notes) tally(text string) {
	t := n.byText[text]
	if t == nil {
		if n.byText == nil {
			n.byText = map[string]*tally{}
		}
		t = &tally{text: text, first: n.record}
		n.byText[text], n.tallies = t, append(n.tallies, t)
	}
	if t.count == 0 || t.last != n.record {
		t.count, t.last = t.count+1, n.record
	}
}

func (n *notes) list() []string {
	list := n.general
	for _, t := range n.tallies {
		switch {
		case t.first == 0:
			list = append(list, t.text+" (in the field names)")
		case t.count == 1:
			list = append(list, fmt.Sprintf("%s (record %d)", t.text, t.first))
		default:
			list = append(list, fmt.Sprintf("%s (%d records, the first is %d)", t.text, t.count, t.first))
		}
	}
	return list
}
