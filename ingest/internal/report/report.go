// Package report holds what the readers have to tell a user: notices, and that a limit was passed.
package report

import (
	"errors"
	"fmt"
)

// ErrTooLarge is wrapped by every error that reports a limit.
var ErrTooLarge = errors.New("too large")

// Notices collects notices in the order they first arise. One that many features share is said once.
type Notices struct {
	entries []entry
}

type entry struct {
	text               string
	count, first, last int
}

// add counts a position, unless it was the last one counted.
func (e *entry) add(position int) {
	if position != e.last {
		e.count++
		e.last = position
	}
}

// Add notes something about the whole input.
func (n *Notices) Add(text string) { n.AddAt(0, text) }

// AddAt notes something about the feature at a position from 1. Callers use few distinct texts.
func (n *Notices) AddAt(position int, text string) {
	for i := range n.entries {
		if e := &n.entries[i]; e.text == text {
			e.add(position)
			return
		}
	}
	n.entries = append(n.entries, entry{text: text, count: 1, first: position, last: position})
}

// List returns one line for each notice.
func (n *Notices) List() []string {
	var lines []string
	for _, e := range n.entries {
		switch {
		case e.first == 0:
			lines = append(lines, e.text)
		case e.count == 1:
			lines = append(lines, fmt.Sprintf("feature %d: %s", e.first, e.text))
		default:
			lines = append(lines, fmt.Sprintf("feature %d and %d more: %s", e.first, e.count-1, e.text))
		}
	}
	return lines
}
