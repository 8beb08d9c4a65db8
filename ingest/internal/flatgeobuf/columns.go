package flatgeobuf

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/cell"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// The numbers of the fields of the table Column.
const (
	columnName = 0
	columnType = 1
)

// A valueType is a type of column.
type valueType struct {
	size     int // of a value, or 0 if each has its length before it
	declared feature.Type
	append   func(w *cell.Writer, dst, value []byte) ([]byte, error)
}

// valueTypes are in the order of their codes.
var valueTypes = []valueType{
	{1, feature.TypeInteger, appendSigned},   // Byte
	{1, feature.TypeInteger, appendUnsigned}, // UByte
	{1, feature.TypeBoolean, appendBool},     // Bool
	{2, feature.TypeInteger, appendSigned},   // Short
	{2, feature.TypeInteger, appendUnsigned}, // UShort
	{4, feature.TypeInteger, appendSigned},   // Int
	{4, feature.TypeInteger, appendUnsigned}, // UInt
	{8, feature.TypeInteger, appendSigned},   // Long
	{8, feature.TypeInteger, appendUnsigned}, // ULong
	{4, feature.TypeNumber, appendFloat},     // Float
	{8, feature.TypeNumber, appendFloat},     // Double
	{0, feature.TypeText, appendText},        // String
	{0, cell.Undeclared, appendJSON},         // Json
	{0, feature.TypeDateTime, appendText},    // DateTime, in ISO 8601
	{0, feature.TypeText, appendBlob},        // Binary
}

func appendSigned(w *cell.Writer, dst, value []byte) ([]byte, error) {
	unused := 64 - 8*len(value)
	return w.Int(dst, int64(littleEndian(value))<<unused>>unused), nil
}

func appendUnsigned(w *cell.Writer, dst, value []byte) ([]byte, error) {
	return w.Uint(dst, littleEndian(value)), nil
}

func appendBool(_ *cell.Writer, dst, value []byte) ([]byte, error) {
	return strconv.AppendBool(dst, value[0] != 0), nil
}

func appendFloat(w *cell.Writer, dst, value []byte) ([]byte, error) {
	if len(value) == 4 {
		return w.Float32(dst, math.Float32frombits(uint32(littleEndian(value)))), nil
	}
	return w.Float(dst, math.Float64frombits(littleEndian(value))), nil
}

func appendText(w *cell.Writer, dst, value []byte) ([]byte, error) { return w.Text(dst, string(value)) }
func appendJSON(w *cell.Writer, dst, value []byte) ([]byte, error) { return w.JSON(dst, string(value)) }
func appendBlob(w *cell.Writer, dst, value []byte) ([]byte, error) { return w.Blob(dst, value), nil }

// A schema is the columns of the layer, or of one feature that has its own.
type schema struct {
	columns *sink.Columns
	types   []valueType
	writers []*cell.Writer
	values  [][]byte // of the current feature; nil stands for null
}

// readColumns reads a vector of the table Column.
func (r *reader) readColumns(count int, column func(int) table) (fields []cell.Field, types []valueType, err error) {
	if count > cell.MaxColumns {
		return nil, nil, fmt.Errorf("%w: more than %d columns; leave some out", report.ErrTooLarge, cell.MaxColumns)
	}
	decoder := cell.NewWriter(r.out, r.options.Encoding, "")
	for i := range count {
		c := column(i)
		name, err := decoder.Decode(c.text(columnName))
		if err != nil {
			return nil, nil, fmt.Errorf("the name of column %d: %w", i+1, err)
		}
		code := c.uint(columnType, 1, 0)
		if code >= uint64(len(valueTypes)) {
			return nil, nil, fmt.Errorf("field %.100q has the unknown type %d; export the file again without it", name, code)
		}
		fields = append(fields, cell.Field{Name: name, Type: valueTypes[code].declared})
		types = append(types, valueTypes[code])
	}
	return fields, types, nil
}

func (r *reader) layerSchema(header table) (*schema, error) {
	fields, types, err := r.readColumns(header.tables(headerColumns))
	if err != nil {
		return nil, err
	}
	s := &schema{columns: cell.Columns(r.out, fields), types: types, values: make([][]byte, len(types))}
	for _, name := range s.columns.Names {
		s.writers = append(s.writers, cell.NewWriter(r.out, r.options.Encoding, name))
	}
	return s, nil
}

// featureSchema returns the feature's own columns, or else the layer's. There may be any number of
// those in a file, so no notice names one.
func (r *reader) featureSchema(record table) (*schema, error) {
	fields, types, err := r.readColumns(record.tables(featureColumns))
	if err != nil || len(fields) == 0 {
		return r.schema, err
	}
	s := &schema{types: types, values: make([][]byte, len(types))}
	writer := cell.NewWriter(r.out, r.options.Encoding, "")
	seen := map[string]bool{}
	var names []string
	for _, field := range fields {
		if seen[field.Name] {
			return nil, fmt.Errorf("the feature has two fields named %.100q; rename one", field.Name)
		}
		seen[field.Name] = true
		names = append(names, field.Name)
		s.writers = append(s.writers, writer)
	}
	s.columns = r.out.Columns(names)
	return s, nil
}

var errProperties = errors.New("the FlatGeobuf file is damaged: the feature's values do not fit its columns; export it again")

// appendProperties reads pairs of a column's number and its value. A column that is not among them is null.
func (s *schema) appendProperties(dst, pairs []byte) ([]byte, error) {
	clear(s.values)
	for len(pairs) > 0 {
		if len(pairs) < 2 {
			return nil, errProperties
		}
		column := int(littleEndian(pairs[:2]))
		pairs = pairs[2:]
		if column >= len(s.types) || s.values[column] != nil {
			return nil, errProperties
		}
		size := uint64(s.types[column].size)
		if size == 0 {
			if len(pairs) < 4 {
				return nil, errProperties
			}
			size = littleEndian(pairs[:4])
			pairs = pairs[4:]
		}
		if size > uint64(len(pairs)) {
			return nil, errProperties
		}
		s.values[column] = pairs[:size]
		pairs = pairs[size:]
	}
	return s.columns.Append(dst, func(dst []byte, column int) ([]byte, error) {
		if s.values[column] == nil {
			return cell.Null(dst), nil
		}
		return s.types[column].append(s.writers[column], dst, s.values[column])
	})
}
