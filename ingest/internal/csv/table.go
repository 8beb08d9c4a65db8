package csv

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// Every feature repeats the names of the columns, so long names over short rows could take any amount of memory.
const (
	freeBytes = 64 << 20
	maxGrowth = 100
)

// A table is one file as it is read.
type table struct {
	in      *input.File
	size    int64
	options format.Options
	out     *sink.Sink

	*layout
	place   place
	columns []column
	width   int // up to the last column that has a name

	// These are settled between the passes.
	kept    []int // the columns that become properties
	writer  *sink.Columns
	mark    byte // the decimal mark of the coordinates
	assumed bool // neither --crs nor the file names a system, or a .prj names WGS 84

	cellsPerRow int    // in the first row, which may end in more empty ones than the header
	srid        string // of the WKT, or ""
	properties  []byte
	written     int64
	point       sink.Geometry
}

// eachRow visits the rows below the header. Each has a cell for every column.
func (t *table) eachRow(visit func(row *scanner) error) error {
	content, err := t.in.Text()
	if err != nil {
		return err
	}
	s := newScanner(content, t.separator, t.options.FeatureBytes)
	for {
		err := s.next()
		if atEnd(err) {
			t.out.Encoding = content.Encoding()
			return nil
		}
		if err != nil {
			return content.Explain(err)
		}
		err = checkText(s.cells)
		if err == nil && s.line > t.header.line {
			err = t.fit(s)
			if err == nil {
				err = visit(s)
			}
		}
		if err != nil {
			return content.Explain(fmt.Errorf("line %d: %w", s.line, err))
		}
	}
}

func checkText(cells [][]byte) error {
	for _, cell := range cells {
		if !utf8.Valid(cell) {
			return fmt.Errorf("%.40q is not UTF-8, as other text of the file is; name the encoding with --encoding", cell)
		}
	}
	return nil
}

// fit pads or trims a row's empty end. Any other difference from the header may have moved its cells to the wrong columns.
func (t *table) fit(s *scanner) error {
	if len(s.cells) < t.width {
		return fmt.Errorf("the row has only %d of the header's %d cells; add the missing ones, or remove the row", len(s.cells), t.width)
	}
	for len(s.cells) < len(t.columns) {
		s.cells = append(s.cells, nil)
	}
	if slices.ContainsFunc(s.cells[len(t.columns):], func(cell []byte) bool { return len(cell) > 0 }) {
		return fmt.Errorf("the row has %d cells, and the header %d; put quotes around a cell that holds %q", len(s.cells), len(t.columns), t.separator)
	}
	if t.cellsPerRow == 0 {
		t.cellsPerRow = len(s.ends)
	}
	if len(s.ends) != t.cellsPerRow && max(len(s.ends), t.cellsPerRow) > len(t.columns) {
		return fmt.Errorf("the row has %d cells, and the first row %d; put quotes around a cell that holds %q", len(s.ends), t.cellsPerRow, t.separator)
	}
	s.cells = s.cells[:len(t.columns)]
	return nil
}

func (t *table) observe(row *scanner) error {
	for _, i := range row.formulas {
		if i < len(row.cells) && len(row.cells[i]) > 0 {
			t.columns[i].formula.keepFirst(row.line, row.cells[i])
		}
	}
	for i, cell := range row.cells {
		if i == t.place.x && t.place.isWKT() {
			if err := t.observeWKT(cell); err != nil {
				return err
			}
			continue
		}
		t.columns[i].observe(row.line, cell)
	}
	return nil
}

// settle decides what the first pass has shown: the system, the decimal mark, and each column's name and kind.
func (t *table) settle() error {
	if err := t.out.UseCRS(t.declaredSystem); err != nil {
		return err
	}
	mark, err := t.decimalMark()
	if err != nil {
		return err
	}
	t.mark = cmp.Or(mark, point)
	var names []string
	for i := range t.columns {
		c := &t.columns[i]
		if i == t.place.x && t.place.isWKT() || c.name == "" && !c.filled {
			continue
		}
		if c.name == "" {
			c.name = "field_" + strconv.Itoa(i+1)
			t.out.Notice("column %d has no name, and was named %q", i+1, c.name)
		}
		if err := c.settle(mark, t.options.Table.Decimal != 0, t.out); err != nil {
			return err
		}
		t.kept = append(t.kept, i)
		names = append(names, c.name)
	}
	t.writer = t.out.Columns(names)
	return nil
}

// decimalMark returns the file's decimal mark, or 0 if nothing shows it. The coordinates show it best.
func (t *table) decimalMark() (byte, error) {
	x, y := &t.columns[t.place.x], &t.columns[t.place.y]
	if mark := cmp.Or(t.options.Table.Decimal, x.provenMark(), y.provenMark()); mark != 0 {
		return mark, nil
	}
	for _, c := range []*column{x, y} {
		switch {
		case !c.ambiguous():
		case t.assumed && c.byPoint.grouped: // degrees have no thousands
			return comma, nil
		case t.assumed || t.separator == comma && !c.byPoint.grouped:
			return point, nil
		default:
			return 0, c.ambiguity()
		}
	}
	if t.separator == comma {
		return point, nil
	}
	var found byte
	for i := range t.columns {
		c := &t.columns[i]
		mark := c.provenMark()
		if mark == 0 || c.numbers < c.values || c.code {
			continue
		}
		if found == otherMark(mark) {
			return 0, nil
		}
		found = mark
	}
	return found, nil
}

func (t *table) add(row *scanner) error {
	cells := row.cells
	geometry, err := t.geometry(bytes.TrimSpace(cells[t.place.x]), bytes.TrimSpace(cells[t.place.y]))
	if err != nil {
		return err
	}
	t.properties, err = t.writer.Append(t.properties[:0], func(dst []byte, property int) ([]byte, error) {
		i := t.kept[property]
		return t.columns[i].appendValue(dst, cells[i], t.out)
	})
	if err != nil {
		return err
	}
	t.written += int64(len(t.properties))
	if (t.written-freeBytes)/maxGrowth > t.size {
		return fmt.Errorf("%w: the features take more than %d times the file's size; shorten the names of the columns", report.ErrTooLarge, maxGrowth)
	}
	return t.out.Add(nil, t.properties, geometry)
}
