// Package ingest reads the files that people have into features that can be published.
//
// It finds the format from the content. A file gives the same layer as a clean copy of it would, with a
// notice for each repair or guess, or else an error that names the cause and the way out.
package ingest

import (
	"bytes"
	"errors"
	"io"
	"os"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/ingest/internal/geojson"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

const byteOrderMark = "\ufeff"

var (
	// ErrInvalid matches every error that is the fault of the input or the options, and not of the machine
	// or the stream. An error of the stream itself is returned as it came.
	ErrInvalid = errors.New("invalid input")

	// ErrTooLarge matches the errors for input that passes one of the [Limits]. They match [ErrInvalid] too.
	ErrTooLarge = report.ErrTooLarge
)

// Options direct a reading. The zero value suits most files.
type Options struct {
	// CRS overrides the file's coordinate reference system: "EPSG:N", an OGC URN, or the text of a .prj
	// file. It is never taken for a path.
	CRS string
	// Encoding overrides the file's text encoding, unless the text starts with a byte-order mark.
	Encoding string
	// Member chooses among several layers in a file, a zip or a folder.
	Member string
	// IDProperty names the property whose values become the ids. Every feature must have a distinct one.
	IDProperty string
	// XProperty and YProperty name the columns of a CSV file that hold longitude and latitude, or easting and
	// northing. GeometryProperty names instead a column of WKT.
	XProperty, YProperty, GeometryProperty string
	// Separator is what stands between the cells of a CSV file: one character, or "comma", "semicolon", "tab" or "space".
	Separator string
	// Decimal is the decimal mark of a CSV file: "point" or "comma".
	Decimal string
	// Progress, if set, is called often with the bytes read so far. total is -1 when it is not known.
	Progress func(done, total int64)
	Limits   Limits
	// Memory is the most bytes that reading may take at its peak, or 0 for no limit. With a limit, the features
	// come in [Layer.Spool], and what cannot be read within it is refused with [ErrTooLarge].
	Memory int64
	// TempDir is the folder for all temporary files, or "" for the system's.
	TempDir string
}

// A Layer is what a file held, and how it was read.
type Layer struct {
	// Features are in the file's order and in WGS 84. Each is canonical, and has an id of its own.
	Features []feature.Feature
	// Spool holds them instead if [Options.Memory] is set, with at most an eighth of that in memory. The caller must close it.
	Spool *spool.Spool
	// Format, CRS and Encoding say, for people, what the file was taken to be.
	Format, CRS, Encoding string
	// Notices name each repair, guess and omission, one to a line.
	Notices []string
	// Fields are the types that the file declares for its properties. GeoJSON declares none.
	Fields map[string]feature.Type
}

// ReadFile reads the layer at a path: a file, which may be gzipped or zipped, or a folder that holds a shapefile.
func ReadFile(path string, o Options) (*Layer, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return read(fileAddress(path), o, func(r *reading) error { return r.readFolder(os.DirFS(path)) })
	}
	if !info.Mode().IsRegular() {
		return Read(f, o)
	}
	return read(fileAddress(path), o, func(r *reading) error { return r.readOutermost(r.source.Disk(f, info.Size())) })
}

// Read reads a file, which may be gzipped or zipped, from a stream. A zip is first copied to a temporary file.
func Read(r io.Reader, o Options) (*Layer, error) {
	return read(address{}, o, func(job *reading) error { return job.readOutermost(job.source.Stream(r)) })
}

// ParseFeature reads one GeoJSON Feature, cleaned as those of a file are, and returns it with the notices.
// Its ID is nil if it has none.
func ParseFeature(data []byte) (feature.Feature, []string, error) {
	r, err := newReading(Options{}, false)
	if err == nil {
		err = geojson.ReadFeature(bytes.TrimPrefix(data, []byte(byteOrderMark)), r.options, r.out)
	}
	if err == nil {
		err = r.out.Finish()
	}
	if err != nil {
		return feature.Feature{}, nil, invalidError{err}
	}
	features, err := r.out.Features().Features()
	if err != nil {
		return feature.Feature{}, nil, err
	}
	f := features[0]
	if !r.out.HasIDs() {
		f.ID = nil
	}
	if f.ID != nil && !sink.UsableID(f.ID) {
		return feature.Feature{}, nil, invalidError{errors.New("the id must be a number or a string that is not empty")}
	}
	return f, r.notices.List(), nil
}

type invalidError struct{ error }

func (e invalidError) Unwrap() []error { return []error{e.error, ErrInvalid} }
