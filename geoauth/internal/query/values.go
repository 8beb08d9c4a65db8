package query

import (
	"errors"
	"math"
	"net/url"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A segment is a name in a path, such as a layer's.
type segment string

func (s *segment) parse(escaped string) error {
	text, err := url.PathUnescape(escaped)
	if err != nil || text == "" || !utf8.ValidString(text) {
		return errForm
	}
	*s = segment(text)
	return nil
}

func (s *segment) String() string { return url.PathEscape(string(*s)) }

type flag bool

func (f *flag) parse(text string) error {
	if text != "true" && text != "false" {
		return errForm
	}
	*f = text == "true"
	return nil
}

func (f *flag) String() string { return strconv.FormatBool(bool(*f)) }

// A replyFormat is accepted for the sake of OGC's clients, and changes nothing.
type replyFormat struct{}

func (replyFormat) parse(text string) error {
	if text != "json" && text != "geojson" {
		return errForm
	}
	return nil
}

func (replyFormat) String() string { return "" }

// maxLimit bounds the features of one answer.
const maxLimit = 10_000

// A limit is the size of a page. As OGC requires, one that is too large is not an error.
type limit int

func (l *limit) parse(text string) error {
	n := parseCount(text)
	if n < 1 {
		return errForm
	}
	*l = limit(min(n, maxLimit))
	return nil
}

func (l *limit) String() string { return strconv.Itoa(int(*l)) }

// parseCount returns 0 unless text is digits. Huge values saturate.
func parseCount(text string) int {
	if strings.Trim(text, "0123456789") != "" {
		return 0
	}
	n, _ := strconv.ParseUint(text, 10, 31)
	return int(n)
}

type position struct {
	feature.Point
	given bool
}

func (p *position) parse(text string) error {
	var v [2]float64
	n, err := parseNumbers(text, v[:])
	if err != nil {
		return err
	}
	if n != len(v) {
		return errForm
	}
	*p = position{feature.Point{X: v[0], Y: v[1]}, true}
	return onEarth(p.Point)
}

func (p *position) String() string {
	if !p.given {
		return ""
	}
	return formatNumbers(p.X, p.Y)
}

func onEarth(p feature.Point) error {
	if math.Abs(p.X) > 180 {
		return errors.New("has a longitude outside -180 to 180")
	}
	if math.Abs(p.Y) > 90 {
		return errors.New("has a latitude outside -90 to 90")
	}
	return nil
}

// A box wraps the antimeridian if its west is greater than its east.
type box struct {
	feature.Box
	given bool
}

// parse takes the six numbers of OGC too, and ignores their heights.
func (b *box) parse(text string) error {
	var v [6]float64
	n, err := parseNumbers(text, v[:])
	if err != nil {
		return err
	}
	if n != 4 && n != 6 {
		return errForm
	}
	*b = box{feature.Box{W: v[0], S: v[1], E: v[n/2], N: v[n/2+1]}, true}
	for _, corner := range [2]feature.Point{{X: b.W, Y: b.S}, {X: b.E, Y: b.N}} {
		if err := onEarth(corner); err != nil {
			return err
		}
	}
	if b.S > b.N {
		return errors.New("has its south above its north")
	}
	return nil
}

func (b *box) String() string {
	if !b.given {
		return ""
	}
	return formatNumbers(b.W, b.S, b.E, b.N)
}

// parseNumbers reads decimal numbers between commas into zeros, and returns how many.
func parseNumbers(text string, into []float64) (n int, err error) {
	for field := range strings.SplitSeq(text, ",") {
		v, ok := feature.ParseNumber(field)
		if !ok {
			return 0, errors.New("holds something that is not a finite number")
		}
		if n == len(into) {
			return 0, errForm
		}
		if v != 0 { // -0 is 0
			into[n] = v
		}
		n++
	}
	return n, nil
}

// formatNumbers never writes a plus sign, which a URL would turn into a space: no
// coordinate is large enough for an exponent with one.
func formatNumbers(values ...float64) string {
	var b []byte
	for i, v := range values {
		if i > 0 {
			b = append(b, ',')
		}
		b = feature.AppendNumber(b, v)
	}
	return string(b)
}
