// Package ingest reads the files that people have into features that can be published.
//
// It finds the format from the content. A file gives the same layer as a clean copy of it would, with a
// notice for each repair or guess, or else an error that names the cause and the way out.
package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/charset"
	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/report"
)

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
	// Member chooses among several layers in a zip or a folder.
	Member string
	// Progress, if set, is called often with the bytes read so far. total is -1 when it is not known.
	Progress func(done, total int64)
	Limits   Limits
}

// A Layer is what a file held, and how it was read.
type Layer struct {
	// Features are in the file's order and in WGS 84. Each is canonical, and has an id of its own.
	Features []feature.Feature
	// Format, CRS and Encoding say, for people, what the file was taken to be.
	Format, CRS, Encoding string
	// Notices name each repair, guess and omission, one to a line.
	Notices []string
}

// ReadFile reads the layer at a path: GeoJSON, a .shp file, a folder that holds a shapefile, or a zip.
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
		return read(o, func(j *job) error { return j.readFolder(os.DirFS(path)) })
	}
	if !info.Mode().IsRegular() {
		return Read(f, o)
	}
	var head [4]byte
	if _, err := f.ReadAt(head[:], 0); err != nil && err != io.EOF {
		return nil, err
	}
	return read(o, func(j *job) error {
		switch ext := strings.ToLower(filepath.Ext(path)); {
		case isZip(head[:]):
			return j.readZip(f, info.Size())
		case ext == ".shp":
			return j.readShapefile(os.DirFS(filepath.Dir(path)), filepath.Base(path))
		case ext == ".dbf" || ext == ".shx" || ext == ".prj" || ext == ".cpg":
			return errors.New("this is a companion of a shapefile; give the .shp file of the same name")
		}
		return j.readStream(j.watch(f, info.Size()))
	})
}

// Read reads GeoJSON or a zip from a stream. A zip is first copied to a temporary file.
func Read(r io.Reader, o Options) (*Layer, error) {
	return read(o, func(j *job) error { return j.readStream(j.limitStream(j.watch(r, -1))) })
}

// ParseFeature reads one GeoJSON Feature, cleaned as those of a file are, and returns it with the notices.
// Its ID is nil if it has none.
func ParseFeature(data []byte) (feature.Feature, []string, error) {
	j := &job{options: Options{Limits: Limits{}.withDefaults()}}
	file, err := j.decodeGeoJSON(bytes.NewReader(bytes.TrimPrefix(data, []byte(byteOrderMark))))
	if err == nil && !file.Lone {
		err = errors.New("want one GeoJSON Feature, not a collection or a bare geometry")
	}
	if err == nil {
		err = j.placeGeoJSON(file)
	}
	if err != nil {
		return feature.Feature{}, nil, invalidError{err}
	}
	f := j.Features[0]
	if f.ID != nil && !usableID(f.ID) {
		return feature.Feature{}, nil, invalidError{errors.New("the id must be a number or a string that is not empty")}
	}
	return f, j.notices.List(), nil
}

var (
	geoJSONExtensions = []string{".geojson", ".json", ".geojsonl", ".geojsons", ".geojsonseq", ".jsonl", ".ndjson"}
	extensions        = append([]string{".shp", ".shz", ".zip", ".gz", ".txt"}, geoJSONExtensions...)
)

// LayerName returns the name of a file without its folder and the extensions of its format.
func LayerName(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		path = abs // so that "." has a name
	}
	name := filepath.Base(path)
	for {
		ext := filepath.Ext(name)
		if ext == name || !slices.Contains(extensions, strings.ToLower(ext)) {
			return name
		}
		name = strings.TrimSuffix(name, ext)
	}
}

// A job is one reading.
type job struct {
	options Options
	Layer
	system  *crs.System     // from the options, or nil
	charset charset.Charset // from the options, or zero

	notices     report.Notices
	slabs       slabs
	batches     [][]feature.Feature // full batches, which come before Features
	held        int64               // bytes that the features take
	compressed  *int64              // bytes of compressed input so far, or nil if it is not compressed
	failure     error               // the first error of the machine or the stream
	guessed     bool                // Encoding is a guess
	choseMember bool                // the input had members to choose from
}

func read(o Options, load func(*job) error) (*Layer, error) {
	o.Limits = o.Limits.withDefaults()
	j := &job{options: o}
	err := j.parseOptions()
	if err == nil {
		err = load(j)
	}
	if err == nil {
		err = j.assignIDs()
	}
	if j.failure != nil {
		return nil, j.failure
	}
	if _, ofSystem := errors.AsType[syscall.Errno](err); ofSystem {
		return nil, err
	}
	if err != nil {
		return nil, invalidError{err}
	}
	if o.Member != "" && !j.choseMember {
		j.notices.Add("--member was not used: the file holds one layer")
	}
	if len(j.Features) == 0 {
		j.notices.Add("the file holds no features")
	}
	layer := j.Layer
	layer.Notices = j.notices.List()
	return &layer, nil
}

// parseOptions finds a mistake in the options before a large file has been read.
func (j *job) parseOptions() (err error) {
	if j.options.CRS != "" {
		if j.system, err = parseSystem(j.options.CRS); err != nil {
			return fmt.Errorf("--crs: %w", err)
		}
	}
	if j.options.Encoding != "" {
		if j.charset, err = charset.Lookup(j.options.Encoding); err != nil {
			return fmt.Errorf("--encoding: %w", err)
		}
	}
	return nil
}

// fail marks err as no fault of the input, however a decoder passes it on.
func (j *job) fail(err error) error {
	if j.failure == nil {
		j.failure = err
	}
	return err
}

type invalidError struct{ error }

func (e invalidError) Unwrap() []error { return []error{e.error, ErrInvalid} }
