// Package kml reads the placemarks of KML. A KMZ is a zip, all of whose documents make one layer.
package kml

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
	"github.com/geoauth/gisd/ingest/internal/xmldoc"
)

// maxFolderBytes bounds the path of a folder, which each of its placemarks repeats.
const maxFolderBytes = 1024

// Format reads KML 2.0 to 2.3, and Google's tracks.
type Format struct{}

// Info implements [format.Format].
func (Format) Info() format.Info {
	return format.Info{Name: "KML", Extensions: []string{".kml"}, ZipExtensions: []string{".kmz"}, MergeZipped: true}
}

// Recognise goes by the root element. Old files have no <kml> around their content.
func (Format) Recognise(head []byte) format.Match {
	switch xmldoc.Root(head) {
	case "kml", "Folder", "Placemark":
		return format.Certain
	case "Document": // many kinds of XML start so
		if bytes.Contains(input.HeadText(head), []byte("/kml/")) {
			return format.Certain
		}
	}
	return format.No
}

// Layers returns nil: folders become a property.
func (Format) Layers(*input.File) ([]string, error) { return nil, nil }

// Read implements [format.Format].
func (Format) Read(in *input.File, options format.Options, out *sink.Sink) error {
	r := &reader{out: out, schemas: schemas{}, leftOut: map[string]int{}}
	err := xmldoc.Read(in, options.FeatureBytes, out, func(d *xmldoc.Document, root xmldoc.Element) error {
		r.doc = d
		return r.feature(root, "")
	})
	if err != nil {
		return err
	}
	for _, what := range slices.Sorted(maps.Keys(r.leftOut)) {
		where := ""
		if in.Name != "" {
			where = fmt.Sprintf(" in %.100q", in.Name)
		}
		out.Notice("%s (%d%s)", what, r.leftOut[what], where)
	}
	return nil
}

// A reader reads one document.
type reader struct {
	doc         *xmldoc.Document
	out         *sink.Sink
	schemas     schemas
	schemaBytes int            // bytes that the schemas take
	leftOut     map[string]int // how often each notice of omissions applies
}

// omissions are the notices for what is no placemark.
var omissions = map[string]string{
	"NetworkLink":        "network links were not followed, so only what is inside the file or KMZ was read",
	"NetworkLinkControl": "updates to other documents were left out",
	"GroundOverlay":      "image overlays were left out",
	"ScreenOverlay":      "image overlays were left out",
	"PhotoOverlay":       "image overlays were left out",
	"Tour":               "tours were left out",
}

// feature reads what KML calls a feature, inside the folder with a path.
func (r *reader) feature(e xmldoc.Element, folder string) error {
	name := e.Name.Local
	switch {
	case name == "kml" || name == "Document":
		return r.doc.Children(func(child xmldoc.Element) error { return r.feature(child, folder) })
	case name == "Folder":
		return r.folder(folder)
	case name == "Placemark":
		return r.doc.Feature(e, func() error { return r.placemark(e, folder) })
	case name == "Schema":
		return r.schema(e)
	case omissions[name] != "":
		r.leftOut[omissions[name]]++
		return r.doc.Skip()
	}
	return r.unknown(e)
}

// unknown passes over styles and the like, but finds the placemarks and shapes that would be lost in them.
func (r *reader) unknown(e xmldoc.Element) error {
	if e.Name.Local == "Placemark" || isGeometry(e) {
		r.leftOut["placemarks or shapes in unknown elements were left out"]++
		return r.doc.Skip()
	}
	return r.doc.Children(r.unknown)
}

func (r *reader) folder(parent string) error {
	path := parent
	return r.doc.Children(func(child xmldoc.Element) error {
		if child.Name.Local != "name" {
			return r.feature(child, path)
		}
		name, _, err := r.doc.Text()
		if err != nil || name == "" {
			return err
		}
		path = name
		if parent != "" {
			path = parent + "/" + name
		}
		if len(path) > maxFolderBytes {
			return fmt.Errorf("%w: the names of a folder and those around it have more than %d bytes", report.ErrTooLarge, maxFolderBytes)
		}
		return nil
	})
}
