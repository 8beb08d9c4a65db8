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
	"hash/maphash"
	"io"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// A decoder passes the features of UTF-8 text to a sink.
type decoder struct {
	scanner
	sink     *sink.Sink
	systems  []string // the distinct reference systems that geometries are declared to be in; "" stands for none
	lone     bool     // the text is one Feature and nothing else
	count    int      // features read
	position int      // of the feature being read, from 1; 0 between features
	inherits bool     // a geometry of this collection has no "crs" of its own
	dropped  []string // names of the members that were left out
	text     []byte   // the canonical text of the current feature
	out      []byte   // its geometry
}

// newDecoder returns a decoder that holds at most maxValue bytes of one feature's text.
func newDecoder(r io.Reader, maxValue int, out *sink.Sink) *decoder {
	return &decoder{scanner: scanner{r: r, maxValue: maxValue}, sink: out}
}

// decode reads all of the text. An error names the feature and the line.
func (d *decoder) decode() error {
	err := d.sequence()
	switch {
	case err == nil || errors.Is(err, errEmpty):
		return err
	case d.position > 0:
		return fmt.Errorf("feature %d, line %d: %w", d.position, d.line(), err)
	case d.count > 0:
		return fmt.Errorf("after feature %d, line %d: %w", d.count, d.line(), err)
	}
	return fmt.Errorf("line %d: %w", d.line(), err)
}

var (
	errEmpty = errors.New("the file is empty")
	errTopo  = errors.New("this is TopoJSON, not GeoJSON; make one layer of its objects with: ogr2ogr out.geojsonl FILE")
	errEsri  = errors.New("this is Esri JSON, not GeoJSON; ask the service for f=geojson, or convert it with: ogr2ogr out.geojson FILE")
)

func (d *decoder) note(text string) { d.sink.NoticeAt(d.position, text) }

func (d *decoder) noteRepairs(done repairs) {
	for i, notice := range repairNotices {
		if done&(1<<i) != 0 {
			d.note(notice)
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
			d.lone = d.lone && values == 1
			return nil
		case err != nil:
			return err
		case b == recordSeparator || b == endOfFile || b == ',' && whole:
			d.at++
			continue
		case b == '[':
			err = d.list(']', d.item)
			d.lone = false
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
	others := []byte{'{'} // the members but "features"
	var done repairs
	streamed := false
	var sum maphash.Hash // of the features
	err = d.list('}', func() error {
		name, err := d.memberName()
		if err != nil {
			return err
		}
		next, err := d.peek()
		if err != nil {
			return err
		}
		if next == '[' && string(name) == `"features"` {
			if streamed {
				done |= repeatedMember
				return d.repeatedFeatures(&sum)
			}
			streamed = true
			return d.features(&sum)
		}
		start := len(others)
		others = append(others, name...)
		others = append(others, ':')
		var more repairs
		others, more, err = d.value(others)
		if err != nil {
			return err
		}
		if string(others[start:]) == `"type":"Topology"` {
			return errTopo
		}
		if len(others) > d.maxValue {
			return report.Oversize(int64(len(others)), fmt.Errorf(`%w: more than %d bytes of text outside "features"`, report.ErrTooLarge, d.maxValue))
		}
		others = append(others, ',')
		done |= more
		return nil
	})
	if err != nil {
		return false, err
	}
	others = append(bytes.TrimSuffix(others, []byte(",")), '}')
	others, _, more := d.repairer.repair(others, true)
	done |= more
	others, _, err = feature.AppendCanonical(nil, others)
	if err != nil {
		return false, err
	}
	kind := feature.Member(others, "type")
	if streamed || isType(kind, `"FeatureCollection"`) {
		d.noteRepairs(done & repeatedMember) // the others concern members that are left out
		return false, d.collection(others, streamed)
	}
	d.lone = findType(kind) == nil && !isType(kind, collectionType)
	return true, d.object(others, done)
}

// memberName reads the name of a member, with its quotes, and the colon after it.
func (d *decoder) memberName() ([]byte, error) {
	if err := d.expect('"', "a name in double quotes"); err != nil {
		return nil, err
	}
	name, _, err := d.value(nil)
	if err != nil {
		return nil, err
	}
	if err := d.expect(':', "a colon"); err != nil {
		return nil, err
	}
	d.at++
	return name, nil
}

// item reads the next value whole.
func (d *decoder) item() (err error) {
	d.position = d.count + 1
	var done repairs
	d.text, done, err = d.value(d.text[:0])
	if err != nil {
		return err
	}
	return d.object(d.text, done)
}
