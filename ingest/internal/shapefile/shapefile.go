// Package shapefile reads Esri shapefiles.
//
// Files are streamed, so memory follows the largest record. Heights are kept and
// measures are not. Rings become shells and holes by containment, and are wound
// as RFC 7946 asks.
package shapefile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// Format reads a .shp file with its companions.
type Format struct{}

// Info implements [format.Format].
func (Format) Info() format.Info {
	return format.Info{
		Name:          "Shapefile",
		Extensions:    []string{".shp"},
		ZipExtensions: []string{".shz"},
		FileSet: &format.FileSet{
			Noun:       "shapefile",
			Parts:      "a shapefile is a .shp together with the .shx, .dbf and .prj of the same name",
			Companions: []string{".dbf", ".shx", ".prj", ".cpg"},
		},
	}
}

// Recognise knows a .shp or .shx that has lost its name, so that Read can say what is missing.
func (Format) Recognise(head []byte) format.Match {
	if len(head) >= 4 && binary.BigEndian.Uint32(head) == fileCode {
		return format.Certain
	}
	return format.No
}

// Layers returns nil: a shapefile is one layer.
func (Format) Layers(*input.File) ([]string, error) { return nil, nil }

// Read implements [format.Format]. Features have no ids, so their numbers skip none at a deleted record.
func (Format) Read(in *input.File, options format.Options, out *sink.Sink) error {
	if !strings.EqualFold(path.Ext(in.Name), ".shp") {
		return errors.New("the file is one part of a shapefile; give its path with the ending .shp, or zip it together with its .shx, .dbf and .prj")
	}
	siblings, err := in.Siblings()
	if err != nil {
		return err
	}
	files, err := gather(siblings, in.Name, in.TempDir())
	if err != nil {
		return err
	}
	defer files.close()
	r := reader{in: in, out: out, files: files, geometry: geometry{out: out}}
	if err := r.open(options); err != nil {
		return err
	}
	if err := r.readRecords(); err != nil {
		return err
	}
	if err := cmp.Or(r.table.finish(), files.drain()); err != nil {
		return err
	}
	in.Progress(files.size, files.size)
	out.Encoding = r.table.text.name()
	return nil
}

type reader struct {
	in         *input.File
	out        *sink.Sink
	files      *fileSet
	shapes     *shapes
	table      *table
	geometry   geometry
	properties []byte // of the current record
}

func (r *reader) open(options format.Options) (err error) {
	r.shapes, err = openShapes(r.files, options.FeatureBytes, r.out)
	if err != nil {
		return err
	}
	if err := r.out.UseCRS(r.declaredSystem); err != nil {
		return err
	}
	r.out.Record = 0 // what is tallied now is about the names of the fields
	r.table, err = openTable(r.files, options.Encoding, r.out)
	r.out.Record = 1
	if err == nil && r.table.dbf != nil {
		r.shapes.rows = r.table.rows
	}
	return err
}

// declaredSystem returns the system in the .prj file, or nil if there is none.
func (r *reader) declaredSystem() (*crs.System, error) {
	text, err := r.files.text(".prj", crs.MaxWKT+1)
	if err != nil {
		return nil, err
	}
	if text == "" {
		r.out.Notice("there is no .prj file, or it is empty: coordinates were taken as WGS 84 longitude and latitude; --crs overrides this")
		return nil, nil
	}
	if system, err := crs.Parse(text); err == nil { // a few portals write only a code
		return system, nil
	}
	system, err := crs.ParseWKT(text)
	if err != nil {
		return nil, fmt.Errorf("%q: %w", r.files.names[".prj"], err)
	}
	return system, nil
}

func (r *reader) readRecords() error {
	const progressStep = 1 << 20
	var reported int64
	for {
		content, err := r.shapes.next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return r.at(r.in.Name, err)
		}
		if done := r.files.progress(); done-reported >= progressStep {
			reported = done
			r.in.Progress(done, r.files.size)
		}
		if err := r.readRecord(content); err != nil {
			return err
		}
	}
}

// readRecord joins the content of a shape to the table's next row.
func (r *reader) readRecord(content []byte) error {
	row, deleted, err := r.table.next()
	if err != nil {
		return r.at(r.table.name, err)
	}
	if deleted {
		r.out.Tally("records marked as deleted were left out")
		r.out.Record++
		return nil
	}
	r.properties, err = r.table.appendProperties(r.properties[:0], row)
	if err != nil {
		return r.at(r.table.name, err)
	}
	shape, err := r.geometry.read(content)
	if err != nil {
		return r.at(r.in.Name, err)
	}
	err = r.out.Add(nil, r.properties, shape)
	if err != nil && (!errors.Is(err, report.ErrTooLarge) || errors.Is(err, report.ErrMemory)) { // a limit on the layer is no fault of this record
		return r.at(r.in.Name, err)
	}
	return err
}

func (r *reader) at(file string, err error) error {
	return fmt.Errorf("%q, record %d: %w", file, r.out.Record, err)
}
