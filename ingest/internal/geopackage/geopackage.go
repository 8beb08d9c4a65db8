// Package geopackage reads the tables of features and of attributes in a GeoPackage, which is an SQLite database.
package geopackage

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// Format reads a .gpkg file.
type Format struct{}

// Info implements [format.Format].
func (Format) Info() format.Info {
	return format.Info{Name: "GeoPackage", Extensions: []string{".gpkg"}}
}

// Recognise knows any SQLite database, since some writers leave out the mark of a GeoPackage.
func (Format) Recognise(head []byte) format.Match {
	if bytes.HasPrefix(head, []byte("SQLite format 3\x00")) {
		return format.Certain
	}
	return format.No
}

// Layers lists the tables of features and of attributes.
func (Format) Layers(in *input.File) (layers []string, err error) {
	err = withDatabase(in, func(db *database) error {
		listed, err := readContents(db)
		layers = listed.layers
		return err
	})
	return layers, err
}

// Read implements [format.Format]. A table's primary key, usually fid, is the id.
func (Format) Read(in *input.File, options format.Options, out *sink.Sink) error {
	head, err := in.Head()
	if err != nil {
		return err
	}
	if usesLog(head) {
		out.Notice("the GeoPackage is in write-ahead mode, and has no -wal file with changes beside it: " +
			"if it was copied while a program had it open, its latest changes are missing")
	}
	return withDatabase(in, func(db *database) error {
		listed, err := readContents(db)
		if err != nil {
			return err
		}
		if len(listed.rasters) > 0 {
			out.Notice("rasters are not read, and the GeoPackage has %d, such as %.100q", len(listed.rasters), listed.rasters[0])
		}
		if err := in.Packed(); err != nil {
			return err
		}
		content, err := in.ReaderAt()
		if err != nil {
			return err
		}
		t, err := openTable(db, options, out)
		if err != nil {
			return err
		}
		return t.read(in, content.Size())
	})
}

func withDatabase(in *input.File, use func(*database) error) error {
	path, err := in.Path()
	if err != nil {
		return err
	}
	before, err := os.Stat(path)
	if err != nil {
		return err
	}
	if err := checkJournals(in, path); err != nil {
		return err
	}
	if err := checkLastPage(in, before.Size()); err != nil {
		return err
	}
	if err := checkSchemaSize(in); err != nil {
		return err
	}
	db, err := open(path, timeLimit(before.Size()), in.Memory())
	if err != nil {
		return err
	}
	defer db.close()
	err = use(db)
	if changed := checkUnchanged(path, before); changed != nil {
		return changed
	}
	return err
}

// checkLastPage refuses a file that ends inside a page, which SQLite would fill up with zeros.
func checkLastPage(in *input.File, size int64) error {
	head, err := in.Head()
	if err != nil {
		return err
	}
	if page := pageSize(head); page > 0 && size%page == 0 {
		return nil
	}
	return damaged(errors.New("it ends inside a page"))
}

// contents are the names of the tables that a GeoPackage lists.
type contents struct{ layers, rasters []string }

// settings are tables of attributes in which QGIS keeps its own state. They are no layers to their user.
var settings = []string{"layer_styles", "qgis_projects"}

func readContents(db *database) (c contents, err error) {
	if !db.has("gpkg_contents") {
		return c, errors.New("the file is an SQLite database, but no GeoPackage; if it is SpatiaLite, convert it with: ogr2ogr out.gpkg FILE")
	}
	rows, err := db.describe("gpkg_contents", "table_name", "data_type")
	if err != nil {
		return c, err
	}
	for _, row := range rows {
		switch name, kind := row[0], fold(row[1]); kind {
		case "features":
			c.layers = append(c.layers, name)
		case "attributes", "aspatial":
			if !slices.Contains(settings, name) {
				c.layers = append(c.layers, name)
			}
		case "tiles", "2d-gridded-coverage":
			c.rasters = append(c.rasters, name)
		}
	}
	switch {
	case len(c.layers) > 0:
		return c, nil
	case len(c.rasters) > 0:
		return c, fmt.Errorf("the GeoPackage holds only rasters, such as %.100q, and rasters are not read; publish a layer of features", c.rasters[0])
	}
	return c, errors.New("the GeoPackage lists no table of features; export the layer again")
}
