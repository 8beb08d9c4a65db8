package query

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/geoauth/gisd/geoauth/feature"
)

const (
	defaultLimit = 1000
	maxLimit     = 10_000
)

// A param is one parameter: how to read it, and its canonical value, which is
// empty where that is the default.
type param struct {
	name, form string
	parse      func(q *Query, text string) error
	format     func(q *Query) string
}

// errForm means that a value does not have its parameter's form.
var errForm = errors.New("has the wrong form")

// params is in the order of a canonical request.
var params = []param{
	pointParam("point", func(q *Query) *feature.Point { return &q.point }),
	pointParam("from", func(q *Query) *feature.Point { return &q.point }),
	pointParam("to", func(q *Query) *feature.Point { return &q.to }),
	pointParam("toward", func(q *Query) *feature.Point { return &q.to }),
	{"bbox", "west,south,east,north in degrees", parseBox, func(q *Query) string { return numbers(q.box.W, q.box.S, q.box.E, q.box.N) }},
	{"datetime", "an RFC 3339 time, or two joined by a slash", parseDatetime, func(q *Query) string { return url.QueryEscape(q.datetime) }},
	flagParam("line", func(q *Query) *bool { return &q.line }),
	flagParam("summary", func(q *Query) *bool { return &q.summary }),
	toleranceParam,
	{"k", fmt.Sprint("a whole number from 1 to ", maxLimit), func(q *Query, text string) error {
		if q.k = parseCount(text); q.k < 1 || q.k > maxLimit {
			return errForm
		}
		return nil
	}, func(q *Query) string { return unlessDefault(q.k, 1) }},
	{"limit", "a whole number from 1 up", func(q *Query, text string) error {
		if q.limit = min(parseCount(text), maxLimit); q.limit < 1 {
			return errForm
		}
		return nil
	}, func(q *Query) string { return unlessDefault(q.limit, defaultLimit) }},
	flagParam("skipGeometry", func(q *Query) *bool { return &q.skipGeometry }),
	{"cursor", "the result.next of the page before, unchanged", parseCursor, func(q *Query) string { return formatCursor(q.version, q.cursor) }},
	{"f", "json or geojson", func(_ *Query, text string) error {
		if text != "json" && text != "geojson" {
			return errForm
		}
		return nil
	}, func(*Query) string { return "" }},
}

func paramIndex(name string) int {
	for i := range params {
		if params[i].name == name {
			return i
		}
	}
	return -1
}

func (q *Query) has(name string) bool { return q.given>>paramIndex(name)&1 == 1 }

func (q *Query) parseParam(pair string) error {
	rawName, rawValue, _ := strings.Cut(pair, "=")
	name, _ := url.QueryUnescape(rawName)
	if name != "skipGeometry" && name != "f" && !slices.Contains(q.route.required, name) && !slices.Contains(q.route.optional, name) {
		known := slices.Concat(q.route.required, q.route.optional, []string{"skipGeometry", "f"})
		return &ParamError{rawName, "is unknown: this route takes " + strings.Join(known, ", ")}
	}
	i := paramIndex(name)
	if q.given>>i&1 == 1 {
		return &ParamError{name, "is given twice: give it once"}
	}
	q.given |= 1 << i
	value, err := url.QueryUnescape(rawValue)
	if err == nil {
		err = params[i].parse(q, value)
	}
	if err != nil {
		return &ParamError{name, fmt.Sprintf("is %.80q, which %v: give %s", rawValue, err, params[i].form)}
	}
	return nil
}

func flagParam(name string, field func(*Query) *bool) param {
	return param{name, "true or false", func(q *Query, text string) error {
		if *field(q) = text == "true"; text != "true" && text != "false" {
			return errForm
		}
		return nil
	}, func(q *Query) string { return unlessDefault(*field(q), false) }}
}

func unlessDefault[T comparable](value, usual T) string {
	if value == usual {
		return ""
	}
	return fmt.Sprint(value)
}

// parseCount returns 0 unless text is digits. Huge values saturate.
func parseCount(text string) int {
	if strings.Trim(text, "0123456789") != "" {
		return 0
	}
	n, _ := strconv.ParseUint(text, 10, 31)
	return int(n)
}

func pointParam(name string, field func(*Query) *feature.Point) param {
	return param{name, "longitude,latitude in degrees", func(q *Query, text string) error {
		var v [2]float64
		if n, err := parseNumbers(text, v[:]); err != nil {
			return err
		} else if n != 2 {
			return errForm
		}
		*field(q) = feature.Point{X: v[0], Y: v[1]}
		return onEarth(*field(q))
	}, func(q *Query) string { return numbers(field(q).X, field(q).Y) }}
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

// parseBox takes the six numbers of OGC too, and ignores their heights.
func parseBox(q *Query, text string) error {
	var v [6]float64
	n, err := parseNumbers(text, v[:])
	if err != nil {
		return err
	} else if n != 4 && n != 6 {
		return errForm
	}
	q.box = feature.Box{W: v[0], S: v[1], E: v[n/2], N: v[n/2+1]}
	for _, corner := range [2]feature.Point{{X: q.box.W, Y: q.box.S}, {X: q.box.E, Y: q.box.N}} {
		if err := onEarth(corner); err != nil {
			return err
		}
	}
	if q.box.S > q.box.N {
		return errors.New("has its south above its north")
	}
	return nil
}

// parseNumbers reads decimal numbers between commas, and returns how many.
func parseNumbers(text string, into []float64) (n int, err error) {
	for field := range strings.SplitSeq(text, ",") {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil || strings.Trim(field, "0123456789+-.eE") != "" || strings.Contains(field, "_") {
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

// numbers never writes a plus sign, which a URL would turn into a space: no
// coordinate is large enough for an exponent with one.
func numbers(values ...float64) string {
	var b []byte
	for _, v := range values {
		b = append(feature.AppendNumber(b, v), ',')
	}
	return string(b[:len(b)-1])
}

// parseDatetime only checks the form. Features have no time, and OGC has those
// match every datetime.
func parseDatetime(q *Query, text string) error {
	q.datetime = text
	start, end, interval := strings.Cut(text, "/")
	for i, instant := range [2]string{start, end} {
		if interval && (instant == "" || instant == "..") || !interval && i == 1 {
			continue
		}
		// An unescaped plus sign arrives as a space.
		_, err := time.Parse(time.RFC3339, strings.ToUpper(strings.Replace(instant, " ", "+", 1)))
		if _, dateErr := time.Parse(time.DateOnly, instant); err != nil && dateErr != nil {
			return errForm
		}
	}
	return nil
}

const cursorFormat = 1
