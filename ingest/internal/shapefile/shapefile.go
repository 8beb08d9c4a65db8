// Package shapefile reads Esri shapefiles as features in WGS 84.
//
// Files are streamed, so memory follows the largest record. Heights are kept and
// measures are not. Rings become shells and holes by containment, and are wound
// as RFC 7946 asks.
package shapefile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/crs"
)

// Options override what a shapefile says of itself. The zero value overrides nothing.
type Options struct {
	// CRS, if set, replaces the .prj file.
	CRS *crs.System
	// Encoding, if set, replaces the .cpg file and the language byte.
	Encoding string
	// Progress, if set, is told now and then how many bytes have been read.
	Progress func(done, total int64)
}

// A Report says how a shapefile was read.
type Report struct {
	Features      int
	CRS, Encoding string
	// Notices tell of every assumption, repair and omission, the datum shift included.
	Notices []string
}

// Read passes each feature of the shapefile whose .shp is name to yield, which
// may keep it. Ids count from 1 and skip no number at a deleted record. An error
// from yield is returned as it is. After any error, the features passed so far
// must be discarded: some faults show only at the end of a file.
func Read(fsys fs.FS, name string, options Options, yield func(feature.Feature) error) (Report, error) {
	files, err := gather(fsys, name)
	if err != nil {
		return Report{}, err
	}
	defer files.close()
	r := reader{name: name, files: files, notes: &notes{}}
	if err := r.open(options); err != nil {
		return Report{}, err
	}
	count, err := r.stream(options.Progress, yield)
	if err != nil {
		return Report{}, err
	}
	return Report{count, r.geometry.placer.system.Name, r.table.text.name(), r.notes.list()}, nil
}

type reader struct {
	name     string
	files    *fileSet
	notes    *notes
	shapes   *shapes
	table    *table
	geometry geometry
}

func (r *reader) open(options Options) (err error) {
	if r.shapes, err = openShapes(r.files, r.notes); err != nil {
		return err
	}
	r.geometry.notes = r.notes
	if r.geometry.placer, err = newPlacer(r.files, options.CRS, r.notes); err != nil {
		return err
	}
	r.table, err = openTable(r.files, options.Encoding, r.notes)
	return err
}

func (r *reader) stream(progress func(done, total int64), yield func(feature.Feature) error) (count int, err error) {
	if progress == nil {
		progress = func(_, _ int64) {}
	}
	var text []byte
	var reported int64
	for r.notes.record = 1; ; r.notes.record++ {
		content, err := r.shapes.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return 0, r.at(r.name, err)
		}
		if done := r.files.progress(); done-reported >= 1<<20 {
			reported = done
			progress(done, r.files.size)
		}
		row, deleted, err := r.table.next()
		if err != nil {
			return 0, r.at(r.table.name, err)
		}
		if deleted {
			r.notes.tally("records marked as deleted were left out")
			continue
		}
		count++
		text = strconv.AppendInt(text[:0], int64(count), 10)
		id := len(text)
		if text, err = r.table.appendProperties(text, row); err != nil {
			return 0, r.at(r.table.name, err)
		}
		properties := len(text)
		if text, err = r.geometry.append(text, content); err != nil {
			return 0, r.at(r.name, err)
		}
		own := append([]byte(nil), text...)
		if err := yield(feature.Feature{ID: own[:id:id], Properties: own[id:properties:properties], Geometry: own[properties:]}); err != nil {
			return 0, err
		}
	}
	if err := cmp.Or(r.table.finish(), r.geometry.placer.finish(), r.files.drain()); err != nil {
		return 0, err
	}
	progress(r.files.size, r.files.size)
	return count, nil
}

func (r *reader) at(file string, err error) error {
	return fmt.Errorf("%q, record %d: %w", file, r.notes.record, err)
}
