// Package csv reads tables of text whose rows have coordinates or WKT.
//
// A type is a whole column's, so the file is read twice: once to learn the types, and once to write the features.
package csv

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// Format reads CSV, with any separator.
type Format struct{}

// Info implements [format.Format].
func (Format) Info() format.Info {
	return format.Info{Name: "CSV", Extensions: []string{".csv", ".tsv", ".txt"}, Table: true}
}

// jsonStart finds an object whose first name has plain quotes. In a quoted cell they would be doubled.
var jsonStart = regexp.MustCompile(`(?m)(^|[=(])[\s\[]*\{\s*"\w`)

// Recognise takes text with a separator or several lines. It leaves JSON after a comment or in a script
// to the reader of GeoJSON, which says what is wrong with it.
func (Format) Recognise(head []byte) format.Match {
	head = bytes.TrimSpace(input.HeadText(head))
	firstLine := head
	if end := bytes.IndexAny(head, "\r\n"); end >= 0 {
		firstLine = head[:end]
	}
	isControl := func(r rune) bool { return r < '\t' }
	if bytes.ContainsFunc(firstLine, isControl) || bytes.Count(head, []byte{0}) > 1 ||
		jsonStart.Match(head) || !bytes.ContainsAny(head, ",;\t|\r\n") {
		return format.No
	}
	return format.Plausible
}

// Layers returns nil: a file is one table.
func (Format) Layers(*input.File) ([]string, error) { return nil, nil }

// Read implements [format.Format].
func (Format) Read(in *input.File, options format.Options, out *sink.Sink) error {
	content, err := in.ReaderAt()
	if err != nil {
		return err
	}
	t := &table{in: in, size: content.Size(), options: options, out: out}
	if err := t.readHeader(); err != nil {
		return err
	}
	if err := t.eachRow(t.observe); err != nil {
		return err
	}
	if err := t.settle(); err != nil {
		return err
	}
	return t.eachRow(t.add)
}

var errChanged = errors.New("the file changed while it was read")

func (t *table) readHeader() error {
	content, err := t.in.Text()
	if err != nil {
		return err
	}
	start, err := io.ReadAll(io.LimitReader(content, sampleBytes))
	if err != nil {
		return content.Explain(err)
	}
	t.layout, err = findLayout(start, t.options.Table)
	if err != nil {
		return content.Explain(err)
	}
	t.place, err = choosePlace(t.layout, t.options.Table)
	if err != nil {
		return err
	}
	names := t.header.cells
	shared := new(numeral)
	for _, name := range names {
		t.columns = append(t.columns, column{name: name, numeral: shared})
	}
	t.out.OpenOptions = t.place.openOptions(names)
	t.width = len(names)
	for names[t.width-1] == "" {
		t.width--
	}
	if len(t.titles) > 0 {
		title := strings.TrimSpace(strings.Join(t.titles[0].cells, " "))
		t.out.Notice("the header is on line %d, and the text above it was left out: %.60q", t.header.line, title)
	}
	if len(t.places) > 1 || t.place.qualified {
		t.out.Notice("the geometry was read as if with %s", t.place.flags(names))
	}
	return nil
}
