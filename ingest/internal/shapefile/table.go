package shapefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf16"

	"github.com/geoauth/gisd/geoauth/feature"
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
	start, end int // in a row

	name  string
	key   []byte // the name as JSON, with its colon
	notes map[string]string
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
			l.fields = append(l.fields, field{rawName: bytes.Clone(e[:11]), kind: e[11], start: at, end: at + width})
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
	name  string
	dbf   *stream // nil if there is no such file
	read  int64   // rows so far
	text  *decoder
	notes *notes
}

func openTable(files *fileSet, encoding string, notes *notes) (t *table, err error) {
	t = &table{name: files.names[".dbf"], notes: notes}
	if t.dbf, err = files.open(".dbf"); err != nil {
		return nil, err
	}
	if t.dbf == nil {
		notes.say("there is no .dbf file, so the features have no properties")
	} else if t.layout, err = readLayout(t.dbf); err != nil {
		return nil, fmt.Errorf("%q: %w", t.name, err)
	}
	if t.text, err = newDecoder(files, encoding, t.language, notes); err != nil {
		return nil, err
	}
	if err := t.nameFields(); err != nil {
		return nil, fmt.Errorf("%q: %w", t.name, err)
	}
	return t, nil
}

// nameFields keeps the fields that can be read, under distinct names and in canonical order.
func (t *table) nameFields() error {
	var kept []field
	owners := map[string]int{} // the first field of each name
	for _, f := range t.fields {
		name, err := t.text.decode(trimText(f.rawName), true)
		if err != nil {
			return fmt.Errorf("a field's name: %w", err)
		}
		switch f.name = string(name); {
		case isMemo(f):
			t.notes.say("field %q was left out: it is a memo, kept outside the .dbf", f.name)
			continue
		case !isReadable(f):
			return fmt.Errorf("field %q has the unsupported type %q, %d bytes wide: remove it or save it as text", f.name, f.kind, f.end-f.start)
		}
		if _, taken := owners[f.name]; !taken {
			owners[f.name] = len(kept)
		}
		kept = append(kept, f)
	}
	copies := map[string]int{}
	for i := range kept {
		f := &kept[i]
		// Cutting names to ten bytes makes some of them equal.
		if original := f.name; owners[original] != i {
			for taken := true; taken; _, taken = owners[f.name] {
				copies[original]++
				f.name = original + "_" + strconv.Itoa(copies[original]+1)
			}
			owners[f.name] = i
			t.notes.say("a second field named %q was renamed %q", original, f.name)
		}
		f.key = append(feature.AppendString(nil, f.name), ':')
	}
	slices.SortFunc(kept, func(a, b field) int {
		return slices.Compare(utf16.Encode([]rune(a.name)), utf16.Encode([]rune(b.name)))
	})
	t.fields = kept
	return nil
}

func (t *table) next() (row []byte, deleted bool, err error) {
	if t.dbf == nil {
		return nil, false, nil
	}
	if t.read++; t.read > t.rows {
		return nil, false, fmt.Errorf("the table has only %d records, fewer than there are shapes: %s", t.rows, mismatch)
	}
	if row, err = t.dbf.take(t.rowSize); err != nil {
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

func (t *table) appendProperties(dst, row []byte) (_ []byte, err error) {
	dst = append(dst, '{')
	for i := range t.fields {
		f := &t.fields[i]
		if i > 0 {
			dst = append(dst, ',')
		}
		if dst, err = t.appendValue(append(dst, f.key...), f, row[f.start:f.end]); err != nil {
			return nil, fmt.Errorf("field %q: %w", f.name, err)
		}
	}
	return append(dst, '}'), nil
}

// tally counts the current record under a notice about f.
func (t *table) tally(f *field, text string) {
	if f.notes[text] == "" {
		if f.notes == nil {
			f.notes = map[string]string{}
		}
		f.notes[text] = fmt.Sprintf("field %q: %s", f.name, text)
	}
	t.notes.tally(f.notes[text])
}
