// Package geoparquet reads GeoParquet whose geometries are WKB, and Parquet with a column of its own type GEOMETRY or GEOGRAPHY.
//
// parquet-go decodes the footer and the headers of pages. Its reader of pages allocates whatever a
// count in the file asks for, which no recover survives. So pages are read here, a value at a time,
// and memory follows only the bytes of the current page and the dictionary of each column.
package geoparquet

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	parquet "github.com/parquet-go/parquet-go/format"

	"github.com/geoauth/gisd/ingest/internal/cell"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/sink"
	"github.com/geoauth/gisd/ingest/internal/wellknown"
)

const (
	signature          = "PAR1"
	encryptedSignature = "PARE"
)

var errEncrypted = errors.New("the Parquet file is encrypted; export it again without encryption")

func damaged(cause string) error {
	return fmt.Errorf("the Parquet file is incomplete or damaged (%s); copy, download or export it again", cause)
}

// Format reads a .parquet file.
type Format struct{}

// Info implements [format.Format].
func (Format) Info() format.Info {
	return format.Info{Name: "GeoParquet", Extensions: []string{".parquet", ".geoparquet"}}
}

// Recognise knows any Parquet file. A binary header follows its signature, as it does not in a table that begins "PARENT".
func (Format) Recognise(head []byte) format.Match {
	signed := bytes.HasPrefix(head, []byte(signature)) || bytes.HasPrefix(head, []byte(encryptedSignature))
	if signed && bytes.IndexByte(head, 0) >= 0 {
		return format.Certain
	}
	return format.No
}

// Layers returns nil: a file is one layer.
func (Format) Layers(*input.File) ([]string, error) { return nil, nil }

// Read implements [format.Format]. Features have no ids.
func (Format) Read(in *input.File, options format.Options, out *sink.Sink) error {
	if err := in.Packed(); err != nil {
		return err
	}
	content, err := in.ReaderAt()
	if err != nil {
		return err
	}
	footer, footerBytes, err := readFooter(content, in.Memory())
	if err != nil {
		return err
	}
	r := &reader{file: &file{in: in, content: content, footerBytes: footerBytes}, options: options, out: out}
	defer r.file.close()
	if err := r.open(footer); err != nil {
		return err
	}
	var rows int64
	for i := range footer.RowGroups {
		if err := r.readRowGroup(&footer.RowGroups[i]); err != nil {
			return fmt.Errorf("record %d: %w", out.Record, err)
		}
		rows += footer.RowGroups[i].NumRows
	}
	if rows != footer.NumRows {
		return damaged(fmt.Sprintf("it counts %d rows, but holds %d", footer.NumRows, rows))
	}
	in.Progress(content.Size(), content.Size())
	return nil
}

// A file is what the columns share.
type file struct {
	in      *input.File
	content *io.SectionReader
	codecs

	read       int64 // bytes of the file so far
	expanded   int64 // what those have been decompressed to
	valueBytes int64 // the size of all values so far, which a dictionary can make far more
	held       int64 // bytes of the pages and dictionaries in memory

	footerBytes int64 // about what the footer takes in memory
	groupBytes  int64 // the most that the pages of the current row group could take
}

type reader struct {
	file    *file
	options format.Options
	out     *sink.Sink

	leaves     []*column // all that the schema has, in its order
	geometry   *node
	fields     []*node
	columns    *sink.Columns
	properties []byte
}

func (r *reader) open(footer *parquet.FileMetaData) error {
	all, err := r.readSchema(footer.Schema)
	if err != nil {
		return err
	}
	geo, err := readGeo(footer, all)
	if err != nil {
		return err
	}
	var fields []cell.Field
	for _, n := range all {
		switch reason := geo.whyLeftOut(n); {
		case n.name == geo.Primary && r.geometry == nil:
			r.geometry = n
		case reason != "":
			r.out.Notice("field %.100q was left out: %s", n.name, reason)
		default:
			r.fields = append(r.fields, n)
			fields = append(fields, cell.Field{Name: n.name, Type: n.declared()})
		}
	}
	if err := geo.usePrimary(r.geometry, r.out); err != nil {
		return err
	}
	r.columns = cell.Columns(r.out, fields)
	return nil
}

func (r *reader) readRowGroup(group *parquet.RowGroup) error {
	if len(group.Columns) != len(r.leaves) || group.NumRows < 0 {
		return damaged("a row group does not fit the schema")
	}
	used := []*column{r.geometry.leaves[0]}
	for _, n := range r.fields {
		used = append(used, n.leaves...)
	}
	r.file.groupBytes = 0
	for _, c := range used {
		if err := c.start(&group.Columns[c.index]); err != nil {
			return err
		}
		chunk := &group.Columns[c.index].MetaData
		r.file.groupBytes += chunk.TotalCompressedSize + min(chunk.TotalUncompressedSize, maxHeld)
	}
	for range group.NumRows {
		if err := r.readRow(); err != nil {
			return err
		}
	}
	for _, c := range used {
		if c.left > 0 {
			return damaged("a column has more values than rows")
		}
	}
	return nil
}

func (r *reader) readRow() (err error) {
	r.properties, err = r.columns.Append(r.properties[:0], func(dst []byte, i int) ([]byte, error) {
		return r.appendField(dst, r.fields[i], 0)
	})
	if err != nil {
		return err
	}
	shape, err := r.readGeometry()
	if err != nil {
		return err
	}
	if err := r.file.in.CheckExpansion(r.file.valueBytes); err != nil {
		return err
	}
	return r.out.Add(nil, r.properties, shape)
}

func (r *reader) readGeometry() (*sink.Geometry, error) {
	if absent, err := r.geometry.skipIfAbsent(0); absent || err != nil {
		return nil, err
	}
	data, err := r.geometry.leaves[0].take(0, r.geometry.definition)
	if err != nil {
		return nil, err
	}
	return wellknown.ParseWKB(data, r.options.FeatureBytes, r.out.Tally)
}
