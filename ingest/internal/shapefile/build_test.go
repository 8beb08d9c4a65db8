package shapefile

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/charset"
	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// This file writes shapefiles for the tests to read.

func little(values ...any) (b []byte) {
	for _, v := range values {
		var err error
		if b, err = binary.Append(b, binary.LittleEndian, v); err != nil {
			panic(err)
		}
	}
	return b
}

func big(b []byte, values ...int) []byte {
	for _, v := range values {
		b = binary.BigEndian.AppendUint32(b, uint32(v))
	}
	return b
}

func pointShape(code uint32, ordinates ...float64) []byte { return little(code, ordinates) }

// shape makes a record of any type but Point. Each part is x, y, x, y and so on.
func shape(code uint32, parts ...[]float64) []byte {
	var starts []uint32
	var xy []float64
	for _, part := range parts {
		starts, xy = append(starts, uint32(len(xy)/2)), append(xy, part...)
	}
	if code%10 == typeMultiPoint {
		return little(code, [4]float64{}, uint32(len(xy)/2), xy)
	}
	return little(code, [4]float64{}, uint32(len(parts)), uint32(len(xy)/2), starts, xy)
}

// with appends a block of heights or measures.
func with(record []byte, values ...float64) []byte {
	return append(record, little([2]float64{}, values)...)
}

// square is wound clockwise, as a shapefile's shells are.
func square(x, y, side float64) []float64 {
	return []float64{x, y, x, y + side, x + side, y + side, x + side, y, x, y}
}

func reversed(xy []float64) (back []float64) {
	for i := len(xy) - 2; i >= 0; i -= 2 {
		back = append(back, xy[i], xy[i+1])
	}
	return back
}

func withHeader(body []byte) []byte {
	header := append(big(nil, fileCode, 0, 0, 0, 0, 0, (headerSize+len(body))/2), little(uint32(1000), [68]byte{})...)
	return append(header, body...)
}

type column struct {
	name  string
	kind  byte
	width int
}

// dbf makes a table. A row is its deletion mark and its values, each after a "|".
func dbf(language byte, columns []column, rows ...string) []byte {
	var fields []byte
	size := 1
	for _, c := range columns {
		var name [11]byte
		copy(name[:], c.name)
		fields = append(fields, little(name, c.kind, uint32(0), uint16(c.width), [14]byte{})...)
		size += c.width
	}
	b := little([4]byte{3}, uint32(len(rows)), uint16(33+len(fields)), uint16(size), [17]byte{}, language, [2]byte{}, fields, byte('\r'))
	for _, row := range rows {
		values := strings.Split(row, "|")
		b = fmt.Appendf(b, "%1s", values[0])
		for i, c := range columns {
			b = append(b, values[i+1]+strings.Repeat(" ", c.width-len(values[i+1]))...)
		}
	}
	return append(b, 0x1a)
}

const wgs84 = `GEOGCS["WGS 84",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]`

type folder map[string][]byte

// layer makes a whole shapefile in WGS 84, with no fields.
func layer(records ...[]byte) folder {
	var shp, shx []byte
	for i, record := range records {
		shx = big(shx, (headerSize+len(shp))/2, len(record)/2)
		shp = append(big(shp, i+1, len(record)/2), record...)
	}
	return folder{"a.shp": withHeader(shp), "a.shx": withHeader(shx), "a.dbf": dbf(0, nil, make([]string, len(records))...), "a.prj": []byte(wgs84)}
}

// attributes makes a shapefile of null shapes around a table.
func attributes(language byte, columns []column, rows ...string) folder {
	return layer(slices.Repeat([][]byte{pointShape(typeNull)}, len(rows))...).set("a.dbf", dbf(language, columns, rows...))
}

// set returns a copy with one file replaced, or removed if content is nil.
func (f folder) set(name string, content []byte) folder {
	f = maps.Clone(f)
	if f[name] = content; content == nil {
		delete(f, name)
	}
	return f
}

func (f folder) patch(name string, at int, content []byte) folder {
	f = f.set(name, bytes.Clone(f[name]))
	copy(f[name][at:], content)
	return f
}

func (f folder) fs() fs.FS {
	fsys := fstest.MapFS{}
	for name, content := range f {
		fsys[name] = &fstest.MapFile{Data: content}
	}
	return fsys
}

func (f folder) zip(t testing.TB) *zip.Reader {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for name, content := range f {
		file, err := w.Create(name)
		if err == nil {
			_, err = file.Write(content)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	w.Close()
	r, err := zip.NewReader(bytes.NewReader(b.Bytes()), int64(b.Len()))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

type Options struct {
	CRS      *crs.System
	Encoding string
	Progress func(done, total int64)
}

type Report struct {
	CRS, Encoding string
	Notices       []string
	Fields        map[string]feature.Type
}

// read reads the one shapefile in fsys as package ingest would.
func read(fsys fs.FS, options Options) (_ []feature.Feature, _ Report, err error) {
	var shp string
	err = fs.WalkDir(fsys, ".", func(name string, _ fs.DirEntry, err error) error {
		if strings.EqualFold(path.Base(name), "a.shp") {
			shp = name
		}
		return err
	})
	var encoding charset.Charset
	if err == nil && options.Encoding != "" {
		encoding, err = charset.Lookup(options.Encoding)
	}
	if err != nil {
		return nil, Report{}, err
	}
	var notices report.Notices
	source := &input.Source{Progress: options.Progress}
	out := sink.New(sink.Options{CRS: options.CRS, MaxFeatures: math.MaxInt32, CheckMemory: source.CheckMemory, Notices: &notices})
	err = Format{}.Read(source.InFolder(fsys, shp), format.Options{Encoding: encoding, FeatureBytes: maxRecord}, out)
	if err == nil {
		err = out.Finish()
	}
	if err == nil {
		err = out.SettleIDs()
	}
	if err != nil {
		return nil, Report{}, err
	}
	features, err := out.Features().Features()
	return features, Report{out.CRS(), out.Encoding, notices.List(), out.Fields()}, err
}

// readAll also checks that every feature is well formed.
func readAll(t testing.TB, fsys fs.FS, options Options) ([]feature.Feature, Report, error) {
	t.Helper()
	features, report, err := read(fsys, options)
	for i, f := range features {
		_, shapeErr := feature.ParseShape(f.Geometry)
		if err := f.Validate(); err != nil || shapeErr != nil || f.Key() != fmt.Sprint(i+1) {
			t.Fatalf("feature %d is %s: %v, %v", i+1, f.AppendJSON(nil), err, shapeErr)
		}
	}
	return features, report, err
}

// A reading is a shapefile and what it must give: one member of each feature, and a notice or none.
type reading struct {
	name    string
	files   folder
	options Options
	want    string
	notice  string
}

func geometryOf(f feature.Feature) []byte   { return f.Geometry }
func propertiesOf(f feature.Feature) []byte { return f.Properties }

func checkReadings(t *testing.T, member func(feature.Feature) []byte, readings []reading) {
	for _, c := range readings {
		t.Run(c.name, func(t *testing.T) {
			for _, fsys := range []fs.FS{c.files.fs(), c.files.zip(t)} {
				features, report, err := readAll(t, fsys, c.options)
				var got []string
				for _, f := range features {
					got = append(got, string(member(f)))
				}
				if err != nil || strings.Join(got, " ") != c.want {
					t.Errorf("got  %s, %v\nwant %s", strings.Join(got, " "), err, c.want)
				}
				if notices := strings.Join(report.Notices, "\n"); !strings.Contains(notices, c.notice) || c.notice == "" && notices != "" {
					t.Errorf("notices %q, want %q", notices, c.notice)
				}
			}
		})
	}
}
