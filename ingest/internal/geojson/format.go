package geojson

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// Format reads feature collections, features or geometries: one, a sequence, or an array.
type Format struct{}

// Info implements [format.Format].
func (Format) Info() format.Info {
	return format.Info{
		Name:       "GeoJSON",
		Extensions: []string{".geojson", ".json", ".geojsonl", ".geojsons", ".geojsonseq", ".jsonl", ".ndjson"},
	}
}

// Recognise looks for the start of JSON in any Unicode encoding. It takes other files as a last
// resort, since the decoder's error shows what they start with.
func (Format) Recognise(head []byte) format.Match {
	const skipped = " \t\r\n\x00" + "\xef\xbb\xbf" + "\xfe\xff" // white space, the rest of a wide character, and byte-order marks
	for _, b := range head {
		if b == '{' || b == '[' || b == recordSeparator {
			return format.Plausible
		}
		if bytes.IndexByte([]byte(skipped), b) < 0 {
			break
		}
	}
	return format.LastResort
}

// Layers returns nil: all the collections of a file make one layer.
func (Format) Layers(*input.File) ([]string, error) { return nil, nil }

// Read implements [format.Format].
func (Format) Read(in *input.File, options format.Options, out *sink.Sink) error {
	text, err := in.Text()
	if err != nil {
		return err
	}
	d := newDecoder(text, options.FeatureBytes, out)
	if err := d.decode(); err != nil {
		return text.Explain(err)
	}
	out.Encoding = text.Encoding()
	return out.UseCRS(d.declaredSystem)
}

// ReadFeature reads UTF-8 text that must be one Feature and nothing else.
func ReadFeature(text []byte, options format.Options, out *sink.Sink) error {
	d := newDecoder(bytes.NewReader(text), options.FeatureBytes, out)
	if err := d.decode(); err != nil {
		return err
	}
	if !d.lone {
		return errors.New("want one GeoJSON Feature, not a collection or a bare geometry")
	}
	return out.UseCRS(d.declaredSystem)
}

// declaredSystem returns the one system of the file. Geometries that declare none are in WGS 84.
func (d *decoder) declaredSystem() (system *crs.System, err error) {
	for _, name := range d.systems {
		s, err := crs.Parse(cmp.Or(name, "EPSG:4326"))
		if err != nil {
			return nil, fmt.Errorf(`the "crs" member: %w`, err)
		}
		if system != nil && s.Name != system.Name && (!s.IsWGS84() || !system.IsWGS84()) {
			return nil, fmt.Errorf("some features are in %s and some in %s; split the file, or name the system of all with --crs", system.Name, s.Name)
		}
		if system == nil || s.Notice != "" {
			system = s
		}
	}
	return system, nil
}
