// Package sink does what all formats share once a feature is parsed. It places coordinates in WGS 84
// and checks them, writes canonical JSON, gives ids, keeps the limits and collects notices.
//
// A geometry arrives as numbers, by [Sink.Add], or as GeoJSON text, by [Sink.AddGeoJSON]. Either way
// its positions go through one function, placer.place.
package sink

import (
	"fmt"
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/report"
)

const featureOverhead = 72 // bytes of a Feature beside its text

// These are the parts of [Options.Memory], as its divisors.
const (
	spoolShare   = 10 // for the features that are not yet in a file
	textShare    = 8  // for the JSON of one feature
	idTableShare = 3  // for the search for a repeated id, when the format has let go of all that it held
)

// Options direct a [Sink].
type Options struct {
	CRS         *crs.System // overrides the file's system, or is nil
	MaxFeatures int
	CheckMemory func(held int64) error // is given the bytes that the features take so far
	Notices     *report.Notices
	IDProperty  string // names the property that gives the ids, or is ""
	Memory      report.Memory
	TempDir     string
}

// A Sink collects the features of one layer in a spool. It writes each as it is likely to stay,
// so that most layers are never read back.
type Sink struct {
	// Record is the number in the file of the record being read, for messages. It starts at 1, and
	// [Sink.Add] advances it. A format advances it past a record that it leaves out.
	Record int
	// Encoding is for the format to set: the name of the encoding in which it read the file's text.
	Encoding string
	// IDColumn is for the format to set: the name of the column that gives the ids, and is no property.
	IDColumn string
	// OpenOptions are for the format to set: what GDAL must be told, as NAME=VALUE, to read the file as it did.
	OpenOptions []string

	options  Options
	placer   placer
	tallies  report.Tallies
	declared map[string]feature.Type
	scratch  []byte // the text of one geometry

	features *spool.Spool
	ids      ids
	held     int64
	unplaced bool // the features came as GeoJSON, and are still in the file's system
	plain    int  // how many of those, from the first, need no placing if that is WGS 84
}

// New returns an empty sink. The caller must close its [Sink.Features].
func New(options Options) *Sink {
	s := &Sink{Record: 1, Encoding: "UTF-8", options: options, placer: placer{memory: options.Memory}}
	inMemory := int64(math.MaxInt64)
	if options.Memory > 0 {
		inMemory = int64(options.Memory) / spoolShare
	}
	s.features = spool.New(options.TempDir, inMemory)
	return s
}

// Notice tells the user of a repair, guess or omission that concerns the whole file. A repeated text is said once.
func (s *Sink) Notice(format string, args ...any) {
	s.options.Notices.Add(fmt.Sprintf(format, args...))
}

// NoticeAt is a notice about the feature at a position from 1: "feature 7 and 2 more: text".
func (s *Sink) NoticeAt(position int, text string) { s.options.Notices.AddAt(position, text) }

// Tally is a notice about the current record: "text (3 records, the first is 7)". Use few distinct texts.
func (s *Sink) Tally(text string) { s.tallies.Add(s.Record, text) }

// UseCRS settles the system of the coordinates, before the first [Sink.Add]. It calls declared only if
// the user named no system, so that --crs also overrides a definition that cannot be read. If declared
// returns nil, or UseCRS is never called, coordinates are taken as WGS 84.
func (s *Sink) UseCRS(declared func() (*crs.System, error)) error {
	system := s.options.CRS
	var err error
	if system == nil {
		system, err = declared()
	}
	assumed := system == nil
	if assumed && err == nil {
		system, err = crs.Parse("EPSG:4326")
	}
	if err != nil {
		return err
	}
	s.placer.system = crs.Converter{System: system}
	s.placer.assumed = assumed
	if system.Notice != "" {
		s.options.Notices.Add(system.Notice)
	}
	return nil
}

func (s *Sink) ensureCRS() error {
	if s.placer.system.System != nil {
		return nil
	}
	return s.UseCRS(func() (*crs.System, error) { return nil, nil })
}

// Add copies a feature. Its id is canonical JSON, or nil to have the features numbered. Its properties
// are a canonical JSON object, such as [Columns] writes. A nil geometry is null.
func (s *Sink) Add(id, properties []byte, g *Geometry) error {
	if err := s.ensureCRS(); err != nil {
		return err
	}
	s.placer.traced = 0
	geometry, err := s.appendGeometry(s.scratch[:0], g)
	if err != nil {
		return err
	}
	s.scratch = geometry
	if err := s.keep(feature.Feature{ID: id, Properties: properties, Geometry: geometry}); err != nil {
		return err
	}
	s.Record++
	return nil
}

// AddGeoJSON copies a feature that is already canonical. It is placed only by [Sink.Finish], so
// [Sink.UseCRS] may come after it. A format uses either this or [Sink.Add], never both.
func (s *Sink) AddGeoJSON(f feature.Feature) error {
	s.unplaced = true
	if s.plain == s.features.Len() && plainlyInside(f.Geometry) {
		s.plain++
	}
	return s.keep(f)
}

// Hold counts bytes towards the limit on memory. It is for a format that gathers its features before it can add any.
func (s *Sink) Hold(size int) error {
	s.held += int64(size)
	return s.options.CheckMemory(s.held)
}

func (s *Sink) keep(f feature.Feature) error {
	if s.features.Len() == s.options.MaxFeatures {
		return fmt.Errorf("%w: more than %d features; split the layer", report.ErrTooLarge, s.options.MaxFeatures)
	}
	if err := s.Hold(featureOverhead + len(f.ID) + len(f.Properties) + len(f.Geometry)); err != nil {
		return err
	}
	f.ID = s.likelyID(f)
	if err := s.checkText(f); err != nil {
		return err
	}
	return s.features.Add(f)
}

// checkText refuses a feature whose JSON has grown far beyond its size in the file.
func (s *Sink) checkText(f feature.Feature) error {
	size := int64(len(f.ID) + len(f.Properties) + len(f.Geometry))
	return s.options.Memory.Require("the feature", textShare*size, "split or simplify it")
}

// each visits the features in order.
func (s *Sink) each(visit func(f feature.Feature)) error {
	for batch, err := range s.features.Batches() {
		if err != nil {
			return err
		}
		for _, f := range batch {
			visit(f)
		}
	}
	return nil
}

// Finish makes the checks that need the whole layer. Package ingest calls it once the format has returned.
func (s *Sink) Finish() error {
	if err := s.ensureCRS(); err != nil {
		return err
	}
	if s.unplaced {
		if err := s.placeGeoJSON(); err != nil {
			return err
		}
	}
	if err := s.checkExtent(); err != nil {
		return err
	}
	for _, notice := range s.placer.system.Notices() {
		s.options.Notices.Add(notice)
	}
	for _, line := range s.tallies.List() {
		s.options.Notices.Add(line)
	}
	return nil
}

// Features returns the features. They are final after [Sink.Finish] and [Sink.SettleIDs].
func (s *Sink) Features() *spool.Spool { return s.features }

// CRS names the system that the coordinates of a finished sink were in.
func (s *Sink) CRS() string { return s.placer.system.Name }
