package cell

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// Undeclared is the type of a column whose values alone tell what they are, such as one of JSON.
const Undeclared feature.Type = ""

// A Field is a column as a file's schema declares it. Binary data and times of day are text.
type Field struct {
	Name string
	Type feature.Type
}

// Columns declares the fields of a layer, and returns the writer of its rows.
func Columns(out *sink.Sink, fields []Field) *sink.Columns {
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = field.Name
	}
	columns := out.Columns(names)
	for i, field := range fields {
		if field.Type != Undeclared {
			columns.Declare(i, field.Type)
		}
	}
	return columns
}
