// Package geojson reads GeoJSON as it is found, one feature at a time.
//
// Each feature is first made canonical as a whole, which checks its syntax and sorts its members, and then
// taken apart. Only text that fails that check, or holds a long integer, goes through a slower repair.
// Coordinates stay in the file's own reference system, which may be declared after the last feature.
package geojson

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/report"
)

// Options direct [Read].
type Options struct {
	MaxValue int // the most bytes of text in one feature
	Notices  *report.Notices

	// Add receives each feature, whose text is overwritten by the next. Its ID is nil or any value but null.
	Add func(feature.Feature) error
}

// A File describes what [Read] found around the features.
type File struct {
	// CRS lists the distinct reference systems that geometries are declared to be in; "" stands for none.
	CRS []string
	// Lone is set if the text is one Feature and nothing else.
	Lone bool
}

// Read reads UTF-8 text that holds feature collections, features or geometries: one, a sequence, or an array.
func Read(r io.Reader, o Options) (File, error) {
	d := decoder{Options: o, scanner: scanner{r: r, maxValue: o.MaxValue}}
	if err := d.sequence(); err != nil {
		switch {
		case d.position > 0:
			err = fmt.Errorf("feature %d, line %d: %w", d.position, d.line(), err)
		case d.count > 0:
			err = fmt.Errorf("after feature %d, line %d: %w", d.count, d.line(), err)
		case !errors.Is(err, errEmpty):
			err = fmt.Errorf("line %d: %w", d.line(), err)
		}
		return File{}, err
	}
	return d.file, nil
}

type decoder struct {
	Options
	scanner
	file     File
	count    int      // features read
	position int      // of the feature being read, from 1; 0 between features
	inherits bool     // a geometry of this collection has no "crs" of its own
	dropped  []string // names of the members that were left out
	text     []byte   // the canonical text of the current feature
	out      []byte   // its geometry
}

var (
	errEmpty = errors.New("the file is empty")
	errTopo  = errors.New("this is TopoJSON, not GeoJSON; convert it with: ogr2ogr out.geojson FILE")
	errEsri  = errors.New("this is Esri JSON, not GeoJSON; ask the service for f=geojson, or convert it with: ogr2ogr out.geojson FILE")
)

func (d *decoder) note(text string) { d.Notices.AddAt(d.position, text) }

func (d *decoder) noteRepairs(done repairs) {
	for i := 0; done>>i != 0; i++ {
		if done>>i&1 != 0 {
			d.note(repairNotices[i])
		}
	}
}

// sequence reads the values at the top level.
func (d *decoder) sequence() error {
	whole := false // after a feature come more of them, small enough to be read in one step
	for values := 0; ; {
		b, err := d.peek()
		switch {
		case errors.Is(err, errCutShort) && values == 0:
			return errEmpty
		case errors.Is(err, errCutShort):
			d.file.Lone = d.file.Lone && values == 1
			return nil
		case err != nil:
			return err
		case b == recordSeparator || b == endOfFile || b == ',' && whole:
			d.at++
			continue
		case b == '[':
			err = d.list(']', d.item)
			d.file.Lone = false
		case b != '{':
			return fmt.Errorf("this is not GeoJSON: want { or [, found %s", excerpt(d.buf[d.at:]))
		case whole:
			err = d.item()
		default:
			whole, err = d.streamObject()
		}
		if err == nil {
			err = d.endCollection(nil)
		}
		if err != nil {
			return err
		}
		values++
	}
}

// streamObject reads an object member by member, as it may be a collection of any size.
// It reports whether the object was one feature instead.
func (d *decoder) streamObject() (single bool, err error) {
	others, done, streamed := []byte{'{'}, repairs(0), false
	err = d.list('}', func() error {
		if err := d.expect('"', "a name in double quotes"); err != nil {
			return err
		}
		name, _, err := d.value(nil)
		if err == nil {
			err = d.expect(':', "a colon")
		}
		if err != nil {
			return err
		}
		d.at++
		if b, err := d.peek(); err != nil {
			return err
		} else if b == '[' && string(name) == `"features"` {
			streamed = true
			return d.list(']', d.item)
		}
		start := len(others)
		var more repairs
		if others, more, err = d.value(append(append(others, name...), ':')); err != nil {
			return err
		}
		if string(others[start:]) == `"type":"Topology"` {
			return errTopo
		}
		if len(others) > d.MaxValue {
			return fmt.Errorf(`%w: more than %d bytes of text outside "features"`, report.ErrTooLarge, d.MaxValue)
		}
		others, done = append(others, ','), done|more
		return nil
	})
	if err != nil {
		return false, err
	}
	others = append(bytes.TrimSuffix(others, []byte(",")), '}')
	if others, _, err = feature.AppendCanonical(nil, others); err != nil {
		return false, err
	}
	kind := member(others, `"type"`)
	if streamed || isType(kind, `"FeatureCollection"`) {
		return false, d.collection(others, streamed)
	}
	d.file.Lone = findType(kind) == nil && !isType(kind, collectionType)
	return true, d.object(others, done)
}

// item reads the next value whole.
func (d *decoder) item() (err error) {
	d.position = d.count + 1
	var done repairs
	if d.text, done, err = d.value(d.text[:0]); err != nil {
		return err
	}
	return d.object(d.text, done)
}
