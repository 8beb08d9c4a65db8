package csv

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/geoauth/gisd/ingest/internal/report"
)

// maxColumns is as many as a spreadsheet has.
const maxColumns = 16_384

// A scanner splits text into rows, as RFC 4180 does. Unlike encoding/csv it bounds a row, ends lines at a lone CR
// too, and keeps a quote inside an unquoted cell (5" pipe) without also passing over a quote that is not closed.
type scanner struct {
	in        *bufio.Reader
	separator byte
	maxBytes  int

	line  int      // on which the current row starts, from 1
	cells [][]byte // of the current row; valid until the next
	text  []byte   // all its cells, joined
	ends  []int    // of each cell in text
	lines int      // ended so far

	formulas []int // the cells of the current row that were written as ="text"
}

func newScanner(r io.Reader, separator byte, maxBytes int) *scanner {
	return &scanner{in: bufio.NewReader(r), separator: separator, maxBytes: maxBytes}
}

// next reads the next row that has any text. At the end it returns io.EOF.
func (s *scanner) next() error {
	for {
		if _, err := s.in.Peek(1); err != nil {
			return err
		}
		s.line = s.lines + 1
		if err := s.row(); err != nil {
			return fmt.Errorf("line %d: %w", s.line, err)
		}
		if len(bytes.TrimSpace(s.text)) > 0 {
			break
		}
	}
	s.cells = s.cells[:0]
	start := 0
	for _, end := range s.ends {
		s.cells = append(s.cells, s.text[start:end])
		start = end
	}
	return nil
}

func (s *scanner) row() error {
	s.text = s.text[:0]
	s.ends = s.ends[:0]
	s.formulas = s.formulas[:0]
	for len(s.ends) < maxColumns {
		start := len(s.text)
		end, err := s.cell()
		if err != nil {
			return err
		}
		if text, ok := cutFormula(s.text[start:]); ok {
			s.text = append(s.text[:start], text...)
			s.formulas = append(s.formulas, len(s.ends))
		}
		s.ends = append(s.ends, len(s.text))
		if end != s.separator {
			return s.endLine(end)
		}
	}
	return fmt.Errorf("%w: a row has more than %d cells", report.ErrTooLarge, maxColumns)
}

// endLine counts a line that ended in CR or LF, and passes the LF after a CR.
func (s *scanner) endLine(end byte) error {
	s.lines++
	if end != '\r' {
		return nil
	}
	_, err := s.accept('\n')
	return err
}

// accept passes the next byte if it is b.
func (s *scanner) accept(b byte) (bool, error) {
	next, err := s.in.ReadByte()
	switch {
	case atEnd(err):
		return false, nil
	case err != nil:
		return false, err
	case next != b:
		return false, s.in.UnreadByte()
	}
	return true, nil
}

// cell appends one cell to the text, and returns the byte that ended it. White space outside quotes is trimmed.
func (s *scanner) cell() (end byte, err error) {
	for space := true; space; {
		space, err = s.accept(' ')
		if err != nil {
			return 0, err
		}
	}
	quoted, err := s.accept('"')
	if err == nil && quoted {
		err = s.quoted()
	}
	if err != nil {
		return 0, err
	}
	start := len(s.text)
	end, err = s.copyUntil(s.separator)
	if atEnd(err) {
		end = '\n'
	} else if err != nil {
		return 0, err
	}
	const endOfFile = "\x1a" // as DOS marks it
	bare := bytes.TrimSpace(bytes.TrimSuffix(s.text[start:], []byte(endOfFile)))
	if quoted && len(bare) > 0 {
		return 0, fmt.Errorf(`%.20q follows a cell's closing quote; inside quotes, write a quote as ""`, bare)
	}
	s.text = append(s.text[:start], bare...)
	return end, nil
}

// quoted appends the text up to the closing quote, with LF for each end of a line.
func (s *scanner) quoted() error {
	for {
		end, err := s.copyUntil('"')
		if atEnd(err) {
			return errors.New("a quote is never closed; the file may be cut short")
		}
		if err != nil {
			return err
		}
		if end != '"' {
			s.text = append(s.text, '\n')
			if err := s.endLine(end); err != nil {
				return err
			}
			continue
		}
		doubled, err := s.accept('"')
		if !doubled {
			return err
		}
		s.text = append(s.text, '"')
	}
}

// copyUntil appends text up to stop or the end of the line, and returns the byte that it found there.
func (s *scanner) copyUntil(stop byte) (byte, error) {
	for {
		ahead, err := s.in.Peek(max(1, s.in.Buffered()))
		if err != nil {
			return 0, err
		}
		n := 0
		for n < len(ahead) && ahead[n] != stop && ahead[n] != '\n' && ahead[n] != '\r' {
			n++
		}
		if len(s.text)+n > s.maxBytes {
			return 0, &report.OversizeError{
				Err:  fmt.Errorf("%w: a row has more than %d bytes; a quote may not be closed", report.ErrTooLarge, s.maxBytes),
				Size: func(most int64) int64 { return s.measureRow(stop == '"', most) },
			}
		}
		s.text = append(s.text, ahead[:n]...)
		if _, err := s.in.Discard(n); err != nil {
			return 0, err
		}
		if n < len(ahead) {
			return s.in.ReadByte()
		}
	}
}

// measureRow reads to the end of the row without keeping it, and returns about its length, or more than most.
func (s *scanner) measureRow(inQuotes bool, most int64) int64 {
	length := int64(len(s.text))
	last := byte(0)
	for ; length <= most; length++ {
		b, err := s.in.ReadByte()
		if err != nil || !inQuotes && (b == '\n' || b == '\r') {
			break
		}
		if b == '"' && (inQuotes || last == '"' || last == s.separator) {
			inQuotes = !inQuotes
		}
		last = b
	}
	return length
}

func atEnd(err error) bool {
	return err == io.EOF //nolint:errorlint // a wrapped EOF is a failure, not the end
}
