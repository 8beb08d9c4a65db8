package csv

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/geoauth/gisd/ingest/internal/format"
)

// The header is looked for in a sample from the start of the file.
const (
	sampleBytes = 4 << 20
	sampleRows  = 100
	sampleCells = 1 << 17
)

// separators are tried in turn. A space is tried only if none of them gives coordinates.
const separators = ",;\t|:^~"

// separatorLine is the first line by which a file tells Excel its separator.
var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([\t -~])"?[,;\t ]*[\r\n]`)

// A row is one of the sample.
type row struct {
	line  int
	cells []string
}

// A layout is one way to read the sample as a table.
type layout struct {
	separator byte
	titles    []row // above the header
	header    row
	body      []row
	places    []place // where the header may have the geometry
}

// findLayout finds the separator and the header together: the header is the first row that names coordinates.
func findLayout(sample []byte, options format.Table) (*layout, error) {
	tried := separators + " "
	stated := separatorLine.FindSubmatch(sample)
	if stated != nil {
		tried = string(stated[1])
		sample = sample[len(stated[0])-1:] // the end of the line stays, to be counted
	}
	tried = cmp.Or(options.Separator, tried)

	var found []*layout
	var widest row
	var fault error // that ended the sample with the widest row
	for _, separator := range []byte(tried) {
		if separator == ' ' && len(tried) > 1 && (len(found) > 0 || len(widest.cells) > 1) {
			break
		}
		rows, err := splitSample(sample, separator)
		if l := findHeader(rows, options); l != nil {
			l.separator = separator
			found = append(found, l)
		}
		if separator == tried[0] {
			fault = err
		}
		for _, r := range rows[:min(len(rows), 5)] {
			if filled(r) > filled(widest) && (separator != ' ' || widest.cells == nil) {
				widest = r
				fault = err
			}
		}
	}
	if len(found) == 0 {
		return nil, noPlaces(widest, fault, options)
	}
	return chooseLayout(found)
}

// splitSample returns the first rows, up to any fault. A row that the end of the sample cuts is the last.
func splitSample(sample []byte, separator byte) (rows []row, err error) {
	s := newScanner(bytes.NewReader(sample), separator, sampleBytes)
	for cells := 0; len(rows) < sampleRows && cells < sampleCells; cells += len(s.cells) {
		err := s.next()
		if atEnd(err) {
			break
		}
		if err != nil {
			return rows, err
		}
		r := row{line: s.line}
		for _, cell := range s.cells {
			r.cells = append(r.cells, string(bytes.TrimSpace(cell)))
		}
		rows = append(rows, r)
	}
	return rows, nil
}

func findHeader(rows []row, options format.Table) (found *layout) {
	for i, r := range rows {
		places := findPlaces(r.cells, rows[i+1:], options)
		if len(places) == 0 {
			continue
		}
		l := &layout{titles: rows[:i], header: r, body: rows[i+1:], places: places}
		if filled(r) > 1 {
			return l
		}
		if found == nil {
			found = l // unless it proves to be a title
		}
	}
	return found
}

// chooseLayout prefers a header of several columns, and then rows that are as long as the header.
func chooseLayout(found []*layout) (*layout, error) {
	single := func(l *layout) bool { return len(l.header.cells) == 1 }
	found = preferWithout(found, single)
	found = preferWithout(found, func(l *layout) bool {
		return slices.ContainsFunc(l.body, func(r row) bool { return len(r.cells) != len(l.header.cells) })
	})
	if len(found) > 1 && !single(found[0]) {
		return nil, fmt.Errorf("both %q and %q could separate the cells; settle it with --separator", found[0].separator, found[1].separator)
	}
	return found[0], nil
}

// preferWithout leaves out the items with a flaw, unless all have it.
func preferWithout[T any](all []T, flawed func(T) bool) []T {
	if rest := slices.DeleteFunc(slices.Clone(all), flawed); len(rest) > 0 {
		return rest
	}
	return all
}

func filled(r row) (n int) {
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

func noPlaces(header row, fault error, options format.Table) error {
	if header.cells == nil {
		return cmp.Or(fault, errors.New("the file is empty"))
	}
	seen := fmt.Sprintf("line %d has %s", header.line, quoteAll(header.cells))
	if fault != nil {
		seen += "; and " + fault.Error()
	}
	switch {
	case options.Geometry != "":
		return fmt.Errorf("--geometry-property: no column is named %.100q (%s)", options.Geometry, seen)
	case options.X != "":
		return fmt.Errorf("--x-property and --y-property: no row names both %.100q and %.100q (%s)", options.X, options.Y, seen)
	}
	return fmt.Errorf("read as a table, the file has no header that names coordinates, such as lon and lat (%s); "+
		"name the columns with --x-property and --y-property, or one of WKT with --geometry-property", seen)
}

func quoteAll(names []string) string {
	const most = 30
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.60q", name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}
