package kml

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/xmldoc"
)

// maxSchemaBytes bounds the schemas of a document, which are kept to its end.
const maxSchemaBytes = 16 << 20

// schemas holds the types of each schema's fields, by its id and by its name.
type schemas map[string]map[string]xmldoc.Type

// fieldTypes are the types that are not text.
var fieldTypes = map[string]xmldoc.Type{
	"int": xmldoc.Number, "uint": xmldoc.Number, "short": xmldoc.Number, "ushort": xmldoc.Number,
	"float": xmldoc.Number, "double": xmldoc.Number, "bool": xmldoc.Boolean, "boolean": xmldoc.Boolean,
}

func (r *reader) schema(e xmldoc.Element) error {
	id, name := e.Attribute("id"), e.Attribute("name")
	fields := map[string]xmldoc.Type{}
	r.schemas[cmp.Or(id, name)] = fields
	if r.schemas[name] == nil {
		r.schemas[name] = fields
	}
	if err := r.chargeSchema(id + name); err != nil {
		return err
	}
	return r.doc.Children(func(field xmldoc.Element) error {
		if field.Name.Local == "SimpleField" {
			fields[field.Attribute("name")] = fieldTypes[strings.TrimPrefix(field.Attribute("type"), "xsd:")]
			if err := r.chargeSchema(field.Attribute("name")); err != nil {
				return err
			}
		}
		return r.doc.Skip()
	})
}

func (r *reader) chargeSchema(name string) error {
	const overhead = 64
	r.schemaBytes += overhead + len(name)
	if r.schemaBytes > maxSchemaBytes {
		return fmt.Errorf("%w: the schemas take more than %d bytes", report.ErrTooLarge, maxSchemaBytes)
	}
	return nil
}

// extendedData reads a child of <ExtendedData>.
func (r *reader) extendedData(e xmldoc.Element, properties *xmldoc.Properties) error {
	switch e.Name.Local {
	case "Data":
		return r.doc.Children(func(child xmldoc.Element) error {
			if child.Name.Local != "value" {
				return r.doc.Skip()
			}
			return properties.Read(cmp.Or(e.Attribute("name"), "value"), xmldoc.Text)
		})
	case "SchemaData":
		return r.schemaData(e, properties)
	}
	return properties.Read(e.Name.Local, xmldoc.Text) // an element of the writer's own
}

func (r *reader) schemaData(e xmldoc.Element, properties *xmldoc.Properties) error {
	fields, known := r.schemas[strings.TrimPrefix(e.Attribute("schemaUrl"), "#")]
	if !known {
		r.out.Tally("data whose schema is not earlier in the same document was read as text")
	}
	return r.doc.Children(func(child xmldoc.Element) error {
		if child.Name.Local != "SimpleData" {
			r.out.Tally("arrays of data were left out")
			return r.doc.Skip()
		}
		name := cmp.Or(child.Attribute("name"), "value")
		return properties.Read(name, fields[name])
	})
}
