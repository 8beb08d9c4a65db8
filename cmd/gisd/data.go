package main

import (
	"bytes"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path"
	"strings"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest"
)

// dataFlags say what a query posts.
type dataFlags struct {
	file  string
	input ingest.Options
}

func (f *dataFlags) register(c *cobra.Command, usage string) {
	c.Flags().StringVar(&f.file, "data", "", usage)
	c.Flags().StringVar(&f.input.CRS, "crs", "", "the coordinate system of --data, as `EPSG:N`, in place of what it states")
	c.Flags().StringVar(&f.input.Encoding, "encoding", "", "the `NAME` of the text encoding of --data, in place of what it states")
	c.Flags().StringVar(&f.input.Member, "member", "", "the `NAME` of the layer to read, where --data holds several")
}

// bodyMakers turn the features of a file into the body of a query, by the last word of its path.
var bodyMakers = map[string]func([]feature.Feature) ([]byte, error){"locate": joinPoints, "intersects": joinGeometries}

// question reads a query's address, and the body to post to it.
func (f *dataFlags) question(address string) (mirror string, q *geoauth.Query, err error) {
	body, err := f.body(address)
	if err != nil {
		return "", nil, err
	}
	mirror, q, err = geoauth.ParseURL(address, body)
	if err != nil {
		return "", nil, usageError{err}
	}
	return mirror, q, nil
}

// body returns the file as it is if the query takes it so, and otherwise what its features make.
func (f *dataFlags) body(address string) ([]byte, error) {
	var makeBody func([]feature.Feature) ([]byte, error)
	if u, err := url.Parse(address); err == nil {
		makeBody = bodyMakers[path.Base(u.Path)]
	}
	directed := f.input.CRS != "" || f.input.Encoding != "" || f.input.Member != ""
	if directed && (f.file == "" || makeBody == nil) {
		return nil, usagef("--crs, --encoding and --member describe the --data of locate or intersects")
	}
	if f.file == "" {
		return nil, nil
	}
	var text []byte
	if info, err := os.Stat(f.file); err != nil || !info.IsDir() || makeBody == nil {
		text, err = readInput(f.file)
		if err != nil {
			return nil, fmt.Errorf("--data: %w", err)
		}
	}
	if makeBody == nil || !directed && fits(address, text) {
		return text, nil
	}
	layer, err := f.read(text)
	if err != nil {
		return nil, fmt.Errorf("--data: %w", err)
	}
	reportReading(len(layer.Features), layer.Format, layer.CRS, layer.Encoding, layer.Notices)
	body, err := makeBody(layer.Features)
	if err != nil {
		return nil, fmt.Errorf("--data: %s: %w", f.file, err)
	}
	return body, nil
}

// parseRequest reads a question given by its path or by its whole URL.
func parseRequest(request string, body []byte) (*geoauth.Query, error) {
	if strings.HasPrefix(request, "/") {
		return geoauth.ParseQuery(request, body)
	}
	_, q, err := geoauth.ParseURL(request, body)
	return q, err
}

// fits reports whether the query at an address has no fault to find with a body.
func fits(address string, body []byte) bool {
	_, err := parseRequest(address, body)
	var fault *geoauth.ParamError
	refused := errors.As(err, &fault) && fault.Name == "body"
	return len(body) > 0 && !refused
}

// read goes back to a file on disk, since a shapefile has others beside it. A stream has only its text.
func (f *dataFlags) read(text []byte) (*ingest.Layer, error) {
	if info, err := os.Stat(f.file); f.file != "-" && err == nil && (info.IsDir() || info.Mode().IsRegular()) {
		return readLayer(f.file, f.input)
	}
	return ingest.Read(bytes.NewReader(text), f.input)
}

// joinPoints makes one MultiPoint, in the file's order. To leave a feature out would shift all later matches.
func joinPoints(features []feature.Feature) ([]byte, error) {
	var positions [][]byte
	for i, f := range features {
		kind := string(feature.Member(f.Geometry, "type"))
		coordinates := feature.Member(f.Geometry, "coordinates")
		switch {
		case kind == "" || string(coordinates) == "[]":
			return nil, fmt.Errorf("feature %d (id %s) has no position: give it one, or remove it", i+1, f.ID)
		case kind == `"Point"`:
			positions = append(positions, coordinates)
		case kind == `"MultiPoint"`:
			for position := range feature.Elements(coordinates) {
				positions = append(positions, position)
			}
		default:
			return nil, fmt.Errorf("feature %d (id %s) is a %s: locate takes only points, and intersects any geometry", i+1, f.ID, kind)
		}
	}
	if len(positions) != len(features) {
		notef("notice: the file has MultiPoints, so matches has a list for each of its %d points, and not for each feature", len(positions))
	}
	return fmt.Appendf(nil, `{"type":"MultiPoint","coordinates":[%s]}`, bytes.Join(positions, []byte(","))), nil
}

// joinGeometries returns the one geometry of a file, or a collection of all.
func joinGeometries(features []feature.Feature) ([]byte, error) {
	var geometries [][]byte
	for _, f := range features {
		if string(f.Geometry) != "null" {
			geometries = append(geometries, f.Geometry)
		}
	}
	if len(geometries) == 0 {
		return nil, errors.New("it has no geometry: give a file with the shape to ask about")
	}
	if without := len(features) - len(geometries); without > 0 {
		notef("notice: left out %s without a geometry", plural(without, "feature"))
	}
	if len(geometries) == 1 {
		return geometries[0], nil
	}
	notef("notice: asking what meets any of the file's %d geometries", len(geometries))
	return fmt.Appendf(nil, `{"type":"GeometryCollection","geometries":[%s]}`, bytes.Join(geometries, []byte(","))), nil
}
