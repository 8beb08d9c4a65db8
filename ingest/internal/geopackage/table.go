package geopackage

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/ingest/internal/cell"
	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/sink"
	"github.com/geoauth/gisd/ingest/internal/wellknown"
)

// A table is a layer that is being read.
type table struct {
	db      *database
	options format.Options
	out     *sink.Sink

	key, geometry string // the names of those columns, or ""
	srsID         int64
	fields        []field
	columns       *sink.Columns
	ids           *cell.Writer

	id, properties []byte // of the current row
}

func openTable(db *database, options format.Options, out *sink.Sink) (*table, error) {
	t := &table{db: db, options: options, out: out}
	columns, err := db.columns(options.Layer)
	if err != nil {
		return nil, err
	}
	if err := t.findGeometry(columns); err != nil {
		return nil, err
	}
	if t.geometry == "" {
		out.Notice("the table %.100q has no geometry column, so every geometry is null", options.Layer)
	} else if err := out.UseCRS(t.declaredSystem); err != nil {
		return nil, err
	}
	// Only a key that is one integer is the id. The columns of any other are ordinary fields.
	keys := slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return !c.key })
	if len(keys) == 1 && fold(keys[0].declared) == "integer" {
		t.key = keys[0].name
		out.IDColumn = t.key
		t.ids = cell.NewWriter(out, options.Encoding, t.key)
	}
	return t, t.findFields(columns)
}

func (t *table) findGeometry(columns []column) error {
	var rows [][]string
	if t.db.has("gpkg_geometry_columns") {
		var err error
		rows, err = t.db.describe("gpkg_geometry_columns", "table_name", "column_name", "srs_id")
		if err != nil {
			return err
		}
	}
	for _, row := range rows {
		if fold(row[0]) != fold(t.options.Layer) {
			continue
		}
		i := slices.IndexFunc(columns, func(c column) bool { return fold(c.name) == fold(row[1]) && !c.computed })
		srsID, err := strconv.ParseInt(row[2], 10, 64)
		if i < 0 || err != nil || t.geometry != "" {
			return fmt.Errorf("the GeoPackage describes the geometry column %.100q wrongly; export it again", row[1])
		}
		t.geometry = columns[i].name
		t.srsID = srsID
	}
	return nil
}

// The systems of these ids mean that none is known. The last is GDAL's.
const undefinedCartesian, undefinedGeographic, undefinedByGDAL = -1, 0, 99999

func (t *table) declaredSystem() (*crs.System, error) {
	rows, err := t.db.describe("gpkg_spatial_ref_sys", "srs_id", "organization", "organization_coordsys_id", "definition_12_063", "definition")
	if err != nil {
		return nil, err
	}
	var code, definition string
	if i := slices.IndexFunc(rows, func(row []string) bool { return row[0] == strconv.FormatInt(t.srsID, 10) }); i >= 0 {
		if organization := fold(rows[i][1]); organization != "none" && organization != "gdal" {
			code = rows[i][1] + ":" + rows[i][2]
		}
		definition = cmp.Or(defined(rows[i][3]), defined(rows[i][4]))
	}
	if code != "" || definition != "" {
		return crs.Declared(code, definition)
	}
	if t.srsID != undefinedCartesian && t.srsID != undefinedGeographic && t.srsID != undefinedByGDAL {
		return nil, fmt.Errorf("the GeoPackage does not define its coordinate system %d; name the system with --crs", t.srsID)
	}
	t.out.Notice("the table's coordinate system is undefined: coordinates were taken as WGS 84 longitude and latitude; --crs overrides this")
	return nil, nil
}

// defined returns a definition, or "" for a placeholder.
func defined(definition string) string {
	if text := fold(definition); text == "undefined" || strings.HasPrefix(text, `local_cs["undefined`) || strings.HasPrefix(text, `engcrs["undefined`) {
		return ""
	}
	return definition
}

// read gives out every row. size is that of the file.
func (t *table) read(in *input.File, size int64) error {
	names := []string{t.key, t.geometry}
	for _, f := range t.fields {
		names = append(names, f.column)
	}
	var terms []string
	for i, name := range names {
		if name == "" && i < 2 {
			terms = append(terms, "NULL")
		} else {
			terms = append(terms, stored(name))
		}
	}
	if size > int64(t.options.FeatureBytes) {
		if err := t.checkRowSizes(terms); err != nil {
			return err
		}
	}
	if err := t.db.limitValues(max(t.options.FeatureBytes, maxDescription)); err != nil {
		return err
	}
	var done int64 // roughly, since SQLite does not tell where in the file it is
	err := t.db.each(selectFrom(t.options.Layer, terms), func(row []any) error {
		if err := t.add(row[0], row[1], row[2:]); err != nil {
			return fmt.Errorf("record %d%s: %w", t.out.Record, t.keyOf(row[0]), err)
		}
		blob, _ := row[1].([]byte)
		done += int64(len(blob) + len(t.properties))
		in.Progress(min(done, size), size)
		return in.CheckExpansion(done)
	})
	in.Progress(size, size)
	return err
}

func (t *table) keyOf(id any) string {
	if number, ok := id.(int64); ok {
		return fmt.Sprintf(" (%.100q %d)", t.key, number)
	}
	return ""
}

// checkRowSizes refuses a row that is too large before it is loaded. SQLite bounds only single values,
// but knows their lengths without reading them.
func (t *table) checkRowSizes(terms []string) error {
	const groupSize = 100 // an expression may be only 1,000 deep
	var sums []string
	for group := range slices.Chunk(terms, groupSize) {
		var lengths []string
		for _, term := range group {
			lengths = append(lengths, "ifnull(octet_length("+strings.TrimPrefix(term, "+")+"), 0)")
		}
		sums = append(sums, "("+strings.Join(lengths, " + ")+")")
	}
	sum := strings.Join(sums, " + ")
	query := fmt.Sprintf("%s WHERE %s > %d", selectFrom(t.options.Layer, []string{terms[0], sum}), sum, t.options.FeatureBytes)
	return t.db.each(query, func(row []any) error {
		size, _ := row[1].(int64)
		return fmt.Errorf("a record%s: %w", t.keyOf(row[0]), wellknown.TooLarge(size, t.options.FeatureBytes))
	})
}

func (t *table) add(key, geometry any, values []any) (err error) {
	var id []byte
	if t.key != "" {
		number, ok := key.(int64)
		if !ok {
			return errors.New("the primary key is not an integer; export the GeoPackage again")
		}
		t.id = t.ids.Int(t.id[:0], number)
		id = t.id
	}
	t.properties, err = t.columns.Append(t.properties[:0], func(dst []byte, i int) ([]byte, error) {
		return t.fields[i].append(dst, values[i])
	})
	if err != nil {
		return err
	}
	shape, err := t.shape(geometry)
	if err != nil {
		return err
	}
	return t.out.Add(id, t.properties, shape)
}

func (t *table) shape(value any) (*sink.Geometry, error) {
	if value == nil {
		return nil, nil
	}
	blob, ok := value.([]byte)
	if !ok {
		return nil, errors.New("the geometry is text or a number, and not in GeoPackage's encoding; export the GeoPackage again")
	}
	shape, srsID, err := wellknown.ParseGeoPackage(blob, t.options.FeatureBytes, t.out.Tally)
	if srsID > 0 && int64(srsID) != t.srsID {
		t.out.Tally("geometries that name another coordinate system than their table were read like the rest")
	}
	return shape, err
}
