package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/geoauth/gisd/ingest/internal/csv"
	"github.com/geoauth/gisd/ingest/internal/flatgeobuf"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/geojson"
	"github.com/geoauth/gisd/ingest/internal/geopackage"
	"github.com/geoauth/gisd/ingest/internal/geoparquet"
	"github.com/geoauth/gisd/ingest/internal/gpx"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/kml"
	"github.com/geoauth/gisd/ingest/internal/osm"
	"github.com/geoauth/gisd/ingest/internal/shapefile"
	"github.com/geoauth/gisd/ingest/internal/xmldoc"
)

// formats is the table of what is read. Of two formats that match a file equally well, the earlier reads it.
var formats = []format.Format{
	shapefile.Format{},
	geojson.Format{},
	kml.Format{},
	gpx.Format{},
	osm.Format{},
	csv.Format{},
	geopackage.Format{},
	flatgeobuf.Format{},
	geoparquet.Format{},
}

const (
	convert  = "convert it with: ogr2ogr -t_srs EPSG:4326 out.geojson FILE"
	unpack   = "unpack it first"
	download = "download the data itself, not the page about it"
)

// foreignFormats names files that people may bring but that are not read. A format that is certain
// of a file goes before this table.
var foreignFormats = []struct {
	matches      func(head []byte) bool
	name, wayOut string
}{
	{markup("<!DOCTYPE html"), "a web page", download},
	{markup("<html"), "a web page", download},
	{magic("\xd0\xcf\x11\xe0"), "a spreadsheet workbook or another Office document", saveAsCSV},
	{func(head []byte) bool { return xmldoc.Root(head) == "Workbook" }, "a spreadsheet workbook", saveAsCSV},
	{markup("<"), "XML, but neither KML, GPX nor OpenStreetMap", convert},
	{magic("version https://git-lfs"), "a Git LFS pointer", "fetch the data with: git lfs pull"},
	{magic("PK\x03\x04"), "compressed twice", unpack},
	{magic("7z\xbc\xaf"), "a 7-Zip archive", unpack},
	{magic("Rar!"), "a RAR archive", unpack},
	{magic("BZh"), "compressed with bzip2", unpack},
	{magic("\xfd7zXZ"), "compressed with xz", unpack},
	{magic("\x28\xb5\x2f\xfd"), "compressed with Zstandard", unpack},
	{magic("\x1f\x8b"), "compressed twice", unpack},
	{isTar, "a tar archive", unpack},
}

const blank = byteOrderMark + " \t\r\n"

// magic matches a head that starts with a signature, after any white space.
func magic(signature string) func([]byte) bool {
	return func(head []byte) bool { return bytes.HasPrefix(bytes.TrimLeft(head, blank), []byte(signature)) }
}

// markup is like magic, in any letter case.
func markup(tag string) func([]byte) bool {
	return func(head []byte) bool {
		head = bytes.TrimLeft(input.HeadText(head), blank)
		return len(head) >= len(tag) && bytes.EqualFold(head[:len(tag)], []byte(tag))
	}
}

func isTar(head []byte) bool {
	const at = 256
	return len(head) > at && bytes.HasPrefix(head[at:], []byte("\x00ustar"))
}

// recognise returns the format of a file with this head, or says why it is not read.
func recognise(head []byte) (format.Format, error) {
	var chosen format.Format
	best := format.No
	for _, f := range formats {
		if match := f.Recognise(head); match > best {
			chosen = f
			best = match
		}
	}
	if best == format.Certain {
		return chosen, nil
	}
	for _, foreign := range foreignFormats {
		if foreign.matches(head) {
			return nil, fmt.Errorf("the file is %s; %s", foreign.name, foreign.wayOut)
		}
	}
	if chosen == nil {
		return nil, errors.New("the file is in no format that is read; " + convert)
	}
	return chosen, nil
}

func hasExtension(name string, extensions []string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}

// formatNamed returns the first format that has the extension of name, or nil.
func formatNamed(name string) format.Format {
	for _, f := range formats {
		if hasExtension(name, f.Info().Extensions) {
			return f
		}
	}
	return nil
}

// LayerName returns the name of a file without its folder and the extensions of its format.
func LayerName(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		path = abs // so that "." has a name
	}
	extensions := []string{".zip", ".gz"}
	for _, f := range formats {
		extensions = slices.Concat(extensions, f.Info().Extensions, f.Info().ZipExtensions)
	}
	name := filepath.Base(path)
	for hasExtension(name, extensions) && filepath.Ext(name) != name {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

// IsShapefilePart reports whether a name is that of one of the files that a shapefile is read from.
// To be read from a stream, they must be zipped together.
func IsShapefilePart(name string) bool { return hasExtension(name, shapefile.Parts()) }
