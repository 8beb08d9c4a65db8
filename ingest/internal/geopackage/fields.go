package geopackage

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/cell"
)

// declaredTypes maps the types of GeoPackage, and the usual other ones of SQL, without their length.
var declaredTypes = map[string]feature.Type{
	"boolean": feature.TypeBoolean, "bool": feature.TypeBoolean,
	"tinyint": feature.TypeInteger, "smallint": feature.TypeInteger, "mediumint": feature.TypeInteger, "int": feature.TypeInteger, "integer": feature.TypeInteger, "bigint": feature.TypeInteger,
	"float": feature.TypeNumber, "double": feature.TypeNumber, "real": feature.TypeNumber,
	"text": feature.TypeText, "varchar": feature.TypeText, "blob": feature.TypeText,
	"date":     feature.TypeDate,
	"datetime": feature.TypeDateTime, "timestamp": feature.TypeDateTime,
}

// A field is a column that becomes a property. SQLite lets any column hold a value of any type.
type field struct {
	column   string
	declared feature.Type
	single   bool // its numbers are 32-bit floats
	json     bool
	writer   *cell.Writer
}

func (t *table) findFields(columns []column) error {
	holdsJSON, err := t.jsonColumns()
	if err != nil {
		return err
	}
	decoder := cell.NewWriter(t.out, t.options.Encoding, "")
	var declared []cell.Field
	for i, c := range columns {
		if c.name != "" && (c.name == t.key || c.name == t.geometry) {
			continue
		}
		name, err := decoder.Decode(c.name)
		if err != nil {
			return fmt.Errorf("the name of column %d: %w", i+1, err)
		}
		if c.computed {
			t.out.Notice("field %.100q was left out: it is computed by SQL in the file, which is never run", name)
			continue
		}
		typeName, _, _ := strings.Cut(fold(c.declared), "(")
		typeName = strings.TrimSpace(typeName)
		f := field{column: c.name, single: typeName == "float", json: holdsJSON[fold(c.name)], writer: cell.NewWriter(t.out, t.options.Encoding, name)}
		if !f.json {
			f.declared = declaredTypes[typeName]
		}
		t.fields = append(t.fields, f)
		declared = append(declared, cell.Field{Name: name, Type: f.declared})
	}
	t.columns = cell.Columns(t.out, declared)
	return nil
}

// jsonColumns returns the folded names of the columns whose text is said to be JSON.
func (t *table) jsonColumns() (map[string]bool, error) {
	if !t.db.has("gpkg_data_columns") {
		return nil, nil
	}
	rows, err := t.db.describe("gpkg_data_columns", "table_name", "column_name", "mime_type")
	names := map[string]bool{}
	for _, row := range rows {
		if fold(row[0]) == fold(t.options.Layer) && fold(row[2]) == "application/json" {
			names[fold(row[1])] = true
		}
	}
	return names, err
}

// append writes a value by the type that it has. Dates and times are text, and stay as they were written.
func (f *field) append(dst []byte, value any) ([]byte, error) {
	switch v := value.(type) {
	case nil:
		return cell.Null(dst), nil
	case int64:
		if f.declared == feature.TypeBoolean && (v == 0 || v == 1) {
			return strconv.AppendBool(dst, v == 1), nil
		}
		f.expect(f.declared == feature.TypeInteger || f.declared == feature.TypeNumber)
		return f.writer.Int(dst, v), nil
	case float64:
		f.expect(f.declared == feature.TypeNumber)
		if f.single && float64(float32(v)) == v {
			return f.writer.Float32(dst, float32(v)), nil
		}
		return f.writer.Float(dst, v), nil
	case string:
		if f.json {
			return f.writer.JSON(dst, v)
		}
		f.expect(f.declared == feature.TypeText || f.declared == feature.TypeDate || f.declared == feature.TypeDateTime)
		return f.writer.Text(dst, v)
	case []byte:
		return f.writer.Blob(dst, v), nil
	}
	return nil, fmt.Errorf("a value of type %T is not read", value)
}

func (f *field) expect(fits bool) {
	if !fits && f.declared != cell.Undeclared {
		f.writer.Tally("values that are not of the field's type were kept as they are")
	}
}
