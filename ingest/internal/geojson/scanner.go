package geojson

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/geoauth/gisd/geoauth/feature"
)

const (
	firstWindow = 1 << 10
	usualWindow = 1 << 20

	// longestToken bounds what the window's edge can cut into something that looks malformed.
	longestToken = 32

	recordSeparator = 0x1e // RFC 8142
	endOfFile       = 0x1a // left by DOS tools
)

var errCutShort = errors.New("the JSON is incomplete: the file ends too early; copy or export it again")

// A scanner slides a window over a stream. The window grows until it holds the largest value that is read whole.
type scanner struct {
	r        io.Reader
	maxValue int
	buf      []byte
	at       int
	eof      bool
	lines    int // line feeds before buf
	repairer repairer
}

func (s *scanner) line() int { return 1 + s.lines + bytes.Count(s.buf[:s.at], []byte("\n")) }

// fill drops what has been read and reads more.
func (s *scanner) fill() error {
	unread := s.buf[s.at:]
	if len(unread) > s.maxValue {
		return s.oversize(1)
	}
	s.lines = s.line() - 1
	size := cap(s.buf)
	if size < usualWindow || len(unread) > size/2 {
		size = max(firstWindow, 2*size)
	}
	size = min(size, s.maxValue+1)
	if size > cap(s.buf) {
		s.buf = make([]byte, size)
	}
	s.buf = append(s.buf[:0], unread...)
	s.at = 0
	for len(s.buf) < cap(s.buf) && !s.eof {
		n, err := s.r.Read(s.buf[len(s.buf):cap(s.buf)])
		s.buf = s.buf[:len(s.buf)+n]
		s.eof = err == io.EOF
		if err != nil && !s.eof {
			return err
		}
	}
	return nil
}

// peek returns the next byte that is not white space, or errCutShort at the end.
func (s *scanner) peek() (byte, error) {
	for {
		for ; s.at < len(s.buf); s.at++ {
			if b := s.buf[s.at]; b != ' ' && b != '\n' && b != '\r' && b != '\t' {
				return b, nil
			}
		}
		if s.eof {
			return 0, errCutShort
		}
		if err := s.fill(); err != nil {
			return 0, err
		}
	}
}

// expect checks that the next byte is b, and leaves it unread.
func (s *scanner) expect(b byte, want string) error {
	got, err := s.peek()
	if err == nil && got != b {
		return fmt.Errorf("invalid JSON: want %s, found %s", want, excerpt(s.buf[s.at:]))
	}
	return err
}

// list reads the array or object that opens at the next byte, calling item at each element or member.
func (s *scanner) list(closer byte, item func() error) error {
	s.at++
	for first := true; ; first = false {
		b, err := s.peek()
		if err != nil {
			return err
		}
		if b == closer {
			s.at++
			return nil
		}
		if !first {
			if b != ',' {
				return s.expect(',', "a comma or "+string(closer))
			}
			s.at++
		}
		if err := item(); err != nil {
			return err
		}
	}
}

// value appends the next value in canonical form, and returns the repairs that it needed.
func (s *scanner) value(dst []byte) ([]byte, repairs, error) {
	if _, err := s.peek(); err != nil {
		return dst, 0, err
	}
	for {
		text := s.buf[s.at:]
		out, rest, err := s.appendCanonical(dst, text)
		used := len(text) - len(rest)
		var done repairs
		cut := errors.Is(err, io.ErrUnexpectedEOF)
		if !cut && !errors.Is(err, feature.ErrTooLong) && (err != nil || hasLongInteger(text[:used])) {
			text, used, done = s.repairer.repair(text, false)
			out, rest, err = s.appendCanonical(dst, text)
			if err != nil && bytes.HasPrefix(rest, []byte("}")) { // where a repeated name is noticed
				text, used, done = s.repairer.repair(s.buf[s.at:], true)
				out, rest, err = s.appendCanonical(dst, text)
			}
			cut = errors.Is(err, io.ErrUnexpectedEOF)
		}
		// A value that ends or fails near the edge of the window may read differently once more text is there.
		atEdge := cut || len(s.buf)-s.at-used < longestToken && (err == nil || len(rest) < longestToken)
		switch {
		case errors.Is(err, feature.ErrTooLong):
			return dst, 0, s.oversize(3)
		case atEdge && !s.eof:
			if err := s.fill(); err != nil {
				return dst, 0, err
			}
		case cut:
			s.at = len(s.buf)
			return dst, 0, errCutShort
		case err != nil:
			return dst, 0, s.fault(text, len(text)-len(rest), err)
		default:
			s.at += used
			return out, done, nil
		}
	}
}

// fault explains an error at text[at], and moves the line count there.
func (s *scanner) fault(text []byte, at int, err error) error {
	s.lines += bytes.Count(text[:at], []byte("\n"))
	near := excerpt(text[max(0, at-20):])
	if r, n := utf8.DecodeRune(text[at:]); r == utf8.RuneError && n == 1 {
		return fmt.Errorf("%w, near %s: name the file's encoding with --encoding, or give --encoding UTF-8 to replace the bad bytes", err, near)
	}
	return fmt.Errorf("%w, near %s", err, near)
}

// excerpt quotes the start of a user's text.
func excerpt(text []byte) string { return fmt.Sprintf("%#q", text[:min(len(text), 48)]) }
