package cell

import "github.com/geoauth/gisd/ingest/internal/sink"

// A Field is a column as a file's schema declares it.
type Field struct {
	Name string
	Type Type
}

// Columns returns the writer of the rows of a layer with these fields.
func Columns(out *sink.Sink, fields []Field) *sink.Columns {
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = field.Name
	}
	return out.Columns(names)
}
