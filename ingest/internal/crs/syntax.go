package crs

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// MaxWKT is the most bytes of well-known text that [ParseWKT] reads.
const MaxWKT = 64 << 10

const maxDepth = 16

// A node is KEYWORD[...] in well-known text, with its arguments sorted by kind.
type node struct {
	keyword  string   // upper case
	words    []string // quoted or bare
	numbers  []float64
	children []*node
}

// child returns the first child with one of the keywords. Like name, it accepts a nil node.
func (n *node) child(keywords ...string) *node {
	if n == nil {
		return nil
	}
	for _, c := range n.children {
		if slices.Contains(keywords, c.keyword) {
			return c
		}
	}
	return nil
}

func (n *node) name() string {
	if n == nil || len(n.words) == 0 {
		return ""
	}
	return n.words[0]
}

// A scanner holds the text that is still to be read.
type scanner struct{ rest string }

var errCutShort = errors.New("the well-known text ends early")

// parseTree reads the first node of text. Esri puts a vertical system after it, following a comma.
func parseTree(text string) (*node, error) {
	if len(text) > MaxWKT {
		return nil, fmt.Errorf("the definition is longer than %d bytes", MaxWKT)
	}
	s := scanner{strings.Trim(text, "\ufeff\x00\x1a \t\r\n")}
	keyword := s.word()
	if !s.take("[(") {
		return nil, fmt.Errorf("the definition is not well-known text: it begins %.30q", text)
	}
	return s.node(keyword, 1)
}

// take consumes the next byte other than white space, if it is in set.
func (s *scanner) take(set string) bool {
	s.rest = strings.TrimSpace(s.rest)
	if s.rest == "" || strings.IndexByte(set, s.rest[0]) < 0 {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *scanner) word() string {
	end := strings.IndexAny(s.rest, `[](),"`)
	if end < 0 {
		end = len(s.rest)
	}
	word := strings.TrimSpace(s.rest[:end])
	s.rest = s.rest[end:]
	return word
}

// node reads from after the opening bracket.
func (s *scanner) node(keyword string, depth int) (*node, error) {
	if depth > maxDepth {
		return nil, errors.New("the well-known text is nested too deeply")
	}
	n := &node{keyword: strings.ToUpper(keyword)}
	for {
		if err := s.argument(n, depth); err != nil {
			return nil, err
		}
		switch {
		case s.take("])"):
			return n, nil
		case s.rest == "":
			return nil, errCutShort
		case !s.take(","):
			return nil, fmt.Errorf("the well-known text lacks a comma before %.20q", s.rest)
		}
	}
}

func (s *scanner) argument(n *node, depth int) error {
	if s.take(`"`) {
		return s.quoted(n)
	}
	word := s.word()
	if s.take("[(") {
		child, err := s.node(word, depth+1)
		n.children = append(n.children, child)
		return err
	}
	if v, err := strconv.ParseFloat(word, 64); err == nil && math.Abs(v) <= math.MaxFloat64 {
		n.numbers = append(n.numbers, v)
	} else {
		n.words = append(n.words, word)
	}
	return nil
}

// quoted reads from after the opening quote. Two quotes stand for one.
func (s *scanner) quoted(n *node) error {
	var pieces []string
	for more := true; more; {
		piece, rest, closed := strings.Cut(s.rest, `"`)
		if !closed {
			return errCutShort
		}
		pieces = append(pieces, piece)
		s.rest, more = strings.CutPrefix(rest, `"`)
	}
	n.words = append(n.words, strings.Join(pieces, `"`))
	return nil
}
