package csv

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/input"
)

// declaredSystem returns the system of the WKT's SRID, or else that of a .prj beside the file, or nil.
func (t *table) declaredSystem() (*crs.System, error) {
	if t.srid != "" && t.srid != "0" {
		return crs.Parse("EPSG:" + t.srid)
	}
	name, definition, err := readPRJ(t.in)
	if err != nil {
		return nil, fmt.Errorf("%.200q: %w", name, err)
	}
	if definition == "" {
		t.assumed = true
		return nil, nil
	}
	system, err := crs.Declared("", definition)
	if err != nil {
		return nil, fmt.Errorf("%.200q: %w", name, err)
	}
	t.assumed = system.IsWGS84()
	if !t.assumed {
		t.out.Notice("the coordinate system was taken from %.200q; --crs overrides this", name)
	}
	return system, nil
}

// readPRJ returns the .prj that GDAL and QGIS write beside a table, if there is one. A shapefile's is not the table's.
func readPRJ(in *input.File) (name, definition string, err error) {
	folder, err := in.Siblings()
	if folder == nil || err != nil {
		return in.Name, "", err
	}
	stem := input.Stem(in.Name)
	name = findFile(folder, stem, ".prj")
	if name == "" || findFile(folder, stem, ".shp") != "" {
		return "", "", nil
	}
	f, err := folder.Open(name)
	if err != nil {
		return name, "", err
	}
	defer f.Close()
	content, err := io.ReadAll(io.LimitReader(f, crs.MaxWKT+1))
	if len(content) > crs.MaxWKT {
		return name, "", errors.New("the file is too long to define a coordinate system; name the system with --crs")
	}
	return name, strings.Trim(string(content), "\ufeff\x00 \t\r\n"), err
}

// findFile returns the name of a regular file with an extension in either letter case, or "".
func findFile(folder fs.FS, stem, extension string) string {
	for _, name := range []string{stem + extension, stem + strings.ToUpper(extension)} {
		if info, err := fs.Stat(folder, name); err == nil && info.Mode().IsRegular() {
			return name
		}
	}
	return ""
}
