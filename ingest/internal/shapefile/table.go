package shapefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/geoauth/gisd/ingest/internal/charset"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

var errNotTable = errors.New("the header is not that of a dBASE table: export the file again")

// A layout is what the header of a .dbf file says.
type layout struct {
	rows, rowSize int64
	language      byte
	fields        []field
}

type field struct {
	rawName    []byte
	kind       byte
	decimals   byte
	start, end int // in a row

	name  string
	notes map[string]string // the full text of each notice about the field, so that it is formatted once
}

// readLayout leaves s at the first row.
func readLayout(s *stream) (l layout, err error) {
	const entrySize = 32
	header, err := s.take(entrySize)
	if err != nil {
		return l, err
	}
	if header[0]&7 == 4 {
		return l, errors.New("dBASE 7 tables are not supported: save the table as dBASE III or IV")
	}
	l = layout{rows: countAt(header[4:]), rowSize: int64(binary.LittleEndian.Uint16(header[10:])), language: header[29]}
	size := int64(binary.LittleEndian.Uint16(header[8:]))
	if size < entrySize || l.rowSize == 0 {
		return l, errNotTable
	}
	if size+l.rows*l.rowSize > s.size {
		return l, fmt.Errorf("the header counts %d records, but %w", l.rows, errCutShort)
	}
	entries, err := s.take(size - entrySize)
	if err != nil {
		return l, err
	}
	// Text wider than 255 bytes borrows the count of decimals, which other writers
	// leave as junk. Only the length of a row tells which it is.
	for _, wide := range []bool{true, false} {
		at := 1
		l.fields = nil
		for e := entries; len(e) >= entrySize && e[0] != '\r'; e = e[entrySize:] {
			width := int(e[16])
			if wide && e[11] == 'C' {
				width += int(e[17]) << 8
			}
			l.fields = append(l.fields, field{rawName: bytes.Clone(e[:11]), kind: e[11], decimals: e[17], start: at, end: at + width})
			at += width
		}
		if int64(at) == l.rowSize || !wide && int64(at) < l.rowSize {
			return l, nil
		}
	}
	return l, errNotTable
}

// A table turns the rows of a .dbf file into properties.
type table struct {
	layout
	name    string
	dbf     *stream // nil if there is no such file
	read    int64   // rows so far
	columns *sink.Columns
	text    *decoder
	out     *sink.Sink
}

func openTable(files *fileSet, encoding charset.Charset, out *sink.Sink) (t *table, err error) {
	t = &table{name: files.names[".dbf"], out: out}
	t.dbf, err = files.open(".dbf")
	if err != nil {
		return nil, err
	}
	if t.dbf == nil {
		out.Notice("there is no .dbf file, so the features have no properties")
	} else {
		t.layout, err = readLayout(t.dbf)
		if err != nil {
			return nil, fmt.Errorf("%q: %w", t.name, err)
		}
	}
	t.text, err = newDecoder(files, encoding, t.language, out)
	if err != nil {
		return nil, err
	}
	if err := t.nameFields(); err != nil {
		return nil, fmt.Errorf("%q: %w", t.name, err)
	}
	return t, nil
}

// nameFields keeps the fields that can be read, under distinct names: cutting names to ten bytes makes some of them equal.
func (t *table) nameFields() error {
	var kept []field
	var names []string
	for _, f := range t.fields {
		name, err := t.text.decode(trimText(f.rawName), true)
		if err != nil {
			return fmt.Errorf("a field's name: %w", err)
		}
		f.name = string(name)
		switch {
		case isMemo(f):
			t.out.Notice("field %q was left out: it is a memo, kept outside the .dbf", f.name)
			continue
		case !isReadable(f):
			return fmt.Errorf("field %q has the unsupported type %q, %d bytes wide: remove it or save it as text", f.name, f.kind, f.end-f.start)
		}
		kept = append(kept, f)
		names = append(names, f.name)
	}
	t.columns = t.out.Columns(names)
	for i := range kept {
		kept[i].name = t.columns.Names[i]
		t.columns.Declare(i, declaredType(kept[i]))
	}
	t.fields = kept
	return nil
}

func (t *table) next() (row []byte, deleted bool, err error) {
	if t.dbf == nil {
		return nil, false, nil
	}
	t.read++
	if t.read > t.rows {
		return nil, false, fmt.Errorf("the table has only %d records, fewer than there are shapes: %s", t.rows, mismatch)
	}
	row, err = t.dbf.take(t.rowSize)
	if err != nil {
		return nil, false, err
	}
	return row, isDeleted(row), nil
}

const mismatch = "the files do not belong together, so export them again"

func isDeleted(row []byte) bool { return row[0] == '*' }

func (t *table) finish() error {
	if t.read < t.rows {
		return fmt.Errorf("%q has %d records for %d shapes: %s", t.name, t.rows, t.read, mismatch)
	}
	t.text.finish()
	return nil
}

func (t *table) appendProperties(dst, row []byte) ([]byte, error) {
	return t.columns.Append(dst, func(dst []byte, column int) ([]byte, error) {
		f := &t.fields[column]
		return t.appendValue(dst, f, row[f.start:f.end])
	})
}

// tally counts the current record under a notice about f.
func (t *table) tally(f *field, text string) {
	if f.notes[text] == "" {
		if f.notes == nil {
			f.notes = map[string]string{}
		}
		f.notes[text] = fmt.Sprintf("field %q: %s", f.name, text)
	}
	t.out.Tally(f.notes[text])
}
