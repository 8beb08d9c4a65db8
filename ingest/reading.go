package ingest

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/geoauth/gisd/ingest/internal/charset"
	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// A reading joins one input to the format that parses it, and that to the sink.
type reading struct {
	source  *input.Source
	out     *sink.Sink
	notices report.Notices
	options format.Options
	limits  Limits
	address address // of the file that is being read
	member  string  // the user's choice of layer, until it has been used
	format  string  // the name of the one that read

	entryMember string // the member, once it has chosen a file in a zip
}

// newReading finds a mistake in the options before a large file has been read.
func newReading(o Options, onDisk bool) (_ *reading, err error) {
	var system *crs.System
	if o.CRS != "" {
		system, err = parseSystem(o.CRS)
		if err != nil {
			return nil, fmt.Errorf("--crs: %w", err)
		}
	}
	var encoding charset.Charset
	if o.Encoding != "" {
		encoding, err = charset.Lookup(o.Encoding)
		if err != nil {
			return nil, fmt.Errorf("--encoding: %w", err)
		}
	}
	table, err := tableOptions(o)
	if err != nil {
		return nil, err
	}
	roomy := onDisk && o.Memory > 0
	limits := o.Limits.withDefaults(roomy)
	memory := report.Memory(max(0, o.Memory))
	r := &reading{member: o.Member, limits: limits}
	r.options = format.Options{Encoding: encoding, FeatureBytes: memory.FeatureBytes(limits.FeatureBytes), Table: table}
	r.source = &input.Source{
		StreamBytes:      limits.StreamBytes,
		Expansion:        limits.Expansion,
		FeatureExpansion: limits.featureExpansion(roomy),
		ExpandedBytes:    limits.ExpandedBytes,
		Encoding:         encoding,
		Progress:         o.Progress,
		Memory:           memory,
		TempDir:          o.TempDir,
		Notices:          &r.notices,
	}
	r.out = sink.New(sink.Options{
		CRS:         system,
		IDProperty:  o.IDProperty,
		MaxFeatures: limits.Features,
		CheckMemory: r.source.CheckMemory,
		Memory:      memory,
		TempDir:     o.TempDir,
		Notices:     &r.notices,
	})
	return r, nil
}

// parseSystem reads a system's name, or its well-known text.
func parseSystem(spec string) (*crs.System, error) {
	spec = strings.Trim(spec, blank)
	if strings.Contains(spec, "[") {
		return crs.ParseWKT(spec)
	}
	return crs.Parse(spec)
}

// read runs load, and returns the layer that it has given to the sink.
func read(at address, o Options, load func(*reading) error) (*Layer, error) {
	r, err := newReading(o, at.path != "")
	if err != nil {
		return nil, invalidError{advisedError{err, at}}
	}
	defer r.source.Close()
	r.address = at
	err = load(r)
	if err == nil {
		err = r.out.Finish()
	}
	if err == nil {
		err = r.out.SettleIDs()
	}
	features := r.out.Features()
	if err := r.blame(err); err != nil {
		features.Close()
		return nil, err
	}
	if r.member != "" {
		r.notices.Add("--member was not used: the file holds one layer")
	}
	if features.Len() == 0 {
		r.notices.Add("the file holds no features")
	}
	notices := r.notices.List()
	for i, notice := range notices {
		notices[i] = r.address.fill(notice)
	}
	layer := &Layer{Fields: r.out.Fields(), Format: r.format, CRS: r.out.CRS(), Encoding: r.out.Encoding, Notices: notices}
	if o.Memory > 0 {
		layer.Spool = features
		return layer, nil
	}
	layer.Features, err = features.Features() // they are all in memory
	return layer, err
}

// blame tells the faults of the input from those of the machine or the stream.
func (r *reading) blame(err error) error {
	if failure := r.source.Failure(); failure != nil {
		return failure
	}
	if _, ofSystem := errors.AsType[syscall.Errno](err); ofSystem || err == nil {
		return err
	}
	if oversize, ok := errors.AsType[*report.OversizeError](err); ok {
		err = fmt.Errorf("%w%s", err, oversize.Advice(r.source.Memory, r.limits.FeatureBytes))
	}
	return invalidError{advisedError{err, r.address}}
}

// readOutermost reads the file that the user gave, which may be a container.
func (r *reading) readOutermost(file *input.File) error {
	head, err := file.Head()
	if err != nil {
		return err
	}
	if input.IsZip(head) {
		return r.readZip(file)
	}
	for _, f := range fileSetFormats() {
		info := f.Info()
		if hasExtension(file.Name, info.Extensions) {
			return r.readAs(f, file)
		}
		if hasExtension(file.Name, info.FileSet.Companions) {
			return fmt.Errorf("this is a companion of a %s; give the %s file of the same name", info.FileSet.Noun, info.Extensions[0])
		}
	}
	if input.IsGzip(head) {
		r.address = r.address.gunzipped()
		file, err = file.Gunzip()
		if err != nil {
			return err
		}
	}
	return r.readContent(file)
}

func (r *reading) readFolder(folder fs.FS) error {
	f, name, err := findFileSet(folder, r.member)
	if err != nil {
		return err
	}
	r.member = ""
	r.address = fileAddress(filepath.Join(r.address.path, name))
	return r.readAs(f, r.source.InFolder(folder, name))
}

func (r *reading) readEntries(z *input.Zip) error {
	chosen, err := r.chooseEntries(z)
	if err != nil {
		return err
	}
	zip := r.address
	for _, name := range chosen {
		r.address = zip.inZip(name)
		closeEntry := r.source.Scope()
		entry, err := z.Open(name)
		if err != nil {
			return err
		}
		if f := formatNamed(name); f.Info().FileSet != nil {
			err = r.readAs(f, entry)
		} else {
			err = r.readContent(entry)
		}
		if err != nil && len(chosen) > 1 {
			return fmt.Errorf("%.200q: %w", name, err)
		}
		if err != nil {
			return err
		}
		closeEntry()
	}
	return nil
}

// readContent reads a file that is no container, in the format that its head shows.
func (r *reading) readContent(file *input.File) error {
	head, err := file.Head()
	if err != nil {
		return err
	}
	f, err := recognise(head)
	if err != nil {
		return err
	}
	return r.readAs(f, file)
}

func (r *reading) readAs(f format.Format, file *input.File) error {
	layers, err := f.Layers(file)
	if err != nil {
		return err
	}
	options := r.options
	if len(layers) > 0 {
		options.Layer, err = r.chooseLayer(layers)
		if err != nil {
			return err
		}
		r.member = ""
	}
	if len(layers) > 1 {
		r.address.layer = options.Layer
	}
	r.format = f.Info().Name
	if options.Table != (format.Table{}) && !f.Info().Table {
		r.notices.Add("the flags for CSV (--x-property, --y-property, --geometry-property, --separator, --decimal) were not used: the file is " + r.format)
	}
	err = f.Read(file, options, r.out)
	r.address.options = r.out.OpenOptions
	return err
}
