package geoparquet

import (
	"fmt"

	"github.com/parquet-go/parquet-go/deprecated"
	parquet "github.com/parquet-go/parquet-go/format"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/cell"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// maxNesting bounds the depth of the schema. A list takes two levels, and a structure one.
const maxNesting = 32

// A shape is how the content of a node is written.
type shape int

const (
	scalar    shape = iota
	structure       // an object of its children
	wrapper         // its one child, as for the groups that only carry a list
	mapping         // an object of the entries of its one child, which is repeated
)

// A node is a field of the schema. Only leaves are stored, each as a column. Every entry of a column has two levels:
// its definition counts the optional and repeated nodes above it that are present, and its repetition
// says which of the repeated ones has begun another element, or is 0 at the start of a row.
type node struct {
	name               string
	optional, repeated bool
	definition         int // the level at which the node is present
	repetition         int // the level at which it repeats, or at which the nearest repeated node above it does
	logical            parquet.LogicalTypeValue
	variant            bool // it is or holds a VARIANT

	shape    shape
	children []*node
	members  *sink.Columns // of a structure
	leaves   []*column     // beneath it; for a scalar, its own
	value    valueType     // of a scalar
	writer   *cell.Writer  // of the top field that it is in
}

func (n *node) declared() feature.Type {
	switch {
	case n.repeated:
		return feature.TypeArray
	case n.shape == scalar:
		return n.value.declared
	case n.shape == wrapper:
		return n.children[0].declared()
	}
	return feature.TypeObject
}

// A schemaReader builds the tree from its elements, which are listed depth first.
type schemaReader struct {
	*reader
	elements []parquet.SchemaElement // those that are left
}

// readSchema returns the fields at the top.
func (r *reader) readSchema(elements []parquet.SchemaElement) ([]*node, error) {
	if len(elements) == 0 {
		return nil, damaged("it has no schema")
	}
	if len(elements)-1 > cell.MaxColumns {
		return nil, fmt.Errorf("%w: more than %d columns; leave some out", report.ErrTooLarge, cell.MaxColumns)
	}
	s := schemaReader{r, elements[1:]}
	root := &node{writer: cell.NewWriter(r.out, r.options.Encoding, "")}
	if err := s.readChildren(root, elements[0].NumChildren.V, 0); err != nil {
		return nil, err
	}
	if len(s.elements) > 0 {
		return nil, damaged("its schema is no tree")
	}
	return root.children, nil
}

func (s *schemaReader) readChildren(parent *node, count int32, depth int) error {
	if depth == maxNesting {
		return fmt.Errorf("%w: columns are nested more than %d deep; flatten them", report.ErrTooLarge, maxNesting)
	}
	for range count {
		child, err := s.readNode(parent, depth)
		if err != nil {
			return err
		}
		parent.children = append(parent.children, child)
		parent.leaves = append(parent.leaves, child.leaves...)
		parent.variant = parent.variant || child.variant
	}
	return nil
}

func (s *schemaReader) readNode(parent *node, depth int) (*node, error) {
	if len(s.elements) == 0 {
		return nil, damaged("its schema is no tree")
	}
	element := &s.elements[0]
	s.elements = s.elements[1:]
	name, err := parent.writer.Decode(element.Name)
	if err != nil {
		return nil, fmt.Errorf("the name of a column: %w", err)
	}
	n := &node{
		name:       name,
		optional:   element.RepetitionType.V == parquet.Optional,
		repeated:   element.RepetitionType.V == parquet.Repeated,
		definition: parent.definition,
		repetition: parent.repetition,
		logical:    logicalType(element),
		writer:     parent.writer,
	}
	if depth == 0 {
		n.writer = cell.NewWriter(s.out, s.options.Encoding, name)
	}
	if n.optional || n.repeated {
		n.definition++
	}
	if n.repeated {
		n.repetition++
	}
	if element.NumChildren.V <= 0 {
		return n, s.makeScalar(n, element)
	}
	if err := s.readChildren(n, element.NumChildren.V, depth+1); err != nil {
		return nil, err
	}
	s.shapeGroup(n)
	return n, nil
}

func (s *schemaReader) makeScalar(n *node, element *parquet.SchemaElement) (err error) {
	c := &column{file: s.file, index: len(s.leaves), physical: element.Type.V, maxDefinition: n.definition, maxRepetition: n.repetition}
	var known bool
	c.size, known = valueSize(element)
	if !known {
		return damaged(fmt.Sprintf("the column %.100q has no known type", n.name))
	}
	n.value, err = valueTypeOf(c, n.logical)
	if err != nil {
		return fmt.Errorf("field %.100q: %w", n.name, err)
	}
	n.leaves = []*column{c}
	s.leaves = append(s.leaves, c)
	return nil
}

// shapeGroup follows the format's rules for lists and maps, with those for the layouts of early writers.
func (s *schemaReader) shapeGroup(n *node) {
	first := n.children[0]
	carries := len(n.children) == 1 && first.repeated
	switch n.logical.(type) {
	case *parquet.VariantType:
		n.variant = true
	case *parquet.ListType:
		if carries {
			n.shape = wrapper
			isElement := len(first.children) != 1 || first.children[0].repeated || first.name == "array" || first.name == n.name+"_tuple"
			if !isElement {
				first.shape = wrapper
			}
			return
		}
	case *parquet.MapType:
		if carries && len(first.children) == 2 {
			n.shape = mapping
			return
		}
	}
	n.shape = structure
	var names []string
	for _, child := range n.children {
		names = append(names, child.name)
	}
	n.members = s.out.Columns(names)
}

// logicalType returns an element's logical type, or the one that its older converted type stands for, or nil.
func logicalType(element *parquet.SchemaElement) parquet.LogicalTypeValue {
	if element.LogicalType.Value != nil || !element.ConvertedType.Valid {
		return element.LogicalType.Value
	}
	milliseconds := parquet.TimeUnit{Value: &parquet.MilliSeconds{}}
	microseconds := parquet.TimeUnit{Value: &parquet.MicroSeconds{}}
	switch element.ConvertedType.V {
	case deprecated.UTF8, deprecated.Enum:
		return &parquet.StringType{}
	case deprecated.Json:
		return &parquet.JsonType{}
	case deprecated.Map, deprecated.MapKeyValue:
		return &parquet.MapType{}
	case deprecated.List:
		return &parquet.ListType{}
	case deprecated.Decimal:
		return &parquet.DecimalType{Scale: element.Scale.V}
	case deprecated.Date:
		return &parquet.DateType{}
	case deprecated.TimeMillis:
		return &parquet.TimeType{Unit: milliseconds}
	case deprecated.TimeMicros:
		return &parquet.TimeType{Unit: microseconds}
	case deprecated.TimestampMillis:
		return &parquet.TimestampType{IsAdjustedToUTC: true, Unit: milliseconds}
	case deprecated.TimestampMicros:
		return &parquet.TimestampType{IsAdjustedToUTC: true, Unit: microseconds}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &parquet.IntType{IsSigned: false}
	}
	return nil
}
