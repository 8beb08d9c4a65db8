// Package metadata reads what a source states about a layer as a whole: its fields and their
// types, its time property, its credits, and how it was built.
//
//	kind 58, metadata:  the uvarint number of unlisted fields; the dictionary of listed fields,
//	                    that of the unlisted unless there is none, and statements
//	kind 59, statement: a JSON object, whose members go into the answer as they are
//	kind 60, time:      the uvarint number of fields that could be the time property, and names
//
// An answer shows the listed fields, so the source bounds its size. A look-up finds the
// unlisted too, so it is exact however many names a layer has. The value of a field is a JSON
// object after its length, and then bytes that only the source reads.
//
// A verifier passes the source's JSON on unread, so later sources can say more.
package metadata

import (
	"bytes"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Metadata is an opened metadata node. It lasts as long as its Reader.
type Metadata struct {
	Listed, Unlisted hashdag.Ref // dictionaries of fields; Unlisted is zero if it would be empty
	UnlistedCount    int
	Statements       []hashdag.Ref

	r *hashdag.Reader
}

// Open opens a metadata node, and none of its children.
func Open(r *hashdag.Reader, ref hashdag.Ref) Metadata {
	n := r.Open(ref, format.KindMetadata)
	f := hashdag.Fields(n.Payload)
	m := Metadata{Listed: n.Child(0), UnlistedCount: f.Int(), r: r}
	first := 1
	if m.UnlistedCount > 0 {
		m.Unlisted = n.Child(1)
		first = 2
	}
	for i := first; i < n.Len(); i++ {
		m.Statements = append(m.Statements, n.Child(i))
	}
	return m
}

// Statement opens one of the statements, and returns its JSON object.
func (m Metadata) Statement(i int) []byte {
	return m.r.Open(m.Statements[i], format.KindStatement).Payload
}

// Type returns the type of a field, or false if the layer has none of that name. For n fields
// it opens O(log n) nodes.
func (m Metadata) Type(name string) (feature.Type, bool) {
	value, _, ok := dict.Get(m.r, m.Listed, []byte(name))
	if !ok && m.Unlisted != 0 {
		value, _, ok = dict.Get(m.r, m.Unlisted, []byte(name))
	}
	if !ok {
		return "", false
	}
	description, _ := SplitField(value)
	return feature.Type(bytes.Trim(feature.Member(description, "type"), `"`)), true
}

// A Field is one entry of a dictionary of fields.
type Field struct {
	Name        []byte
	Description []byte // a JSON object
}

// Fields returns the listed fields, in the order of their names' bytes.
func (m Metadata) Fields() (fields []Field) {
	dict.Scan(m.r, m.Listed, nil, func(name, value []byte, _ hashdag.Ref) bool {
		description, _ := SplitField(value)
		fields = append(fields, Field{name, description})
		return true
	})
	slices.SortFunc(fields, func(a, b Field) int { return bytes.Compare(a.Name, b.Name) })
	return fields
}

// SplitField returns the two parts of a field's value in a dictionary.
func SplitField(value []byte) (description []byte, rest hashdag.Fields) {
	rest = value
	description = rest.Bytes(rest.Int())
	return description, rest
}

// A Time says which properties hold the time of a layer's features.
type Time struct {
	Start string
	End   string // "" if features have an instant, and not an interval
	// Candidates is nil, unless several fields hold times and none was chosen.
	// It then names some of them, and Start is "".
	Candidates []string
}

// OpenTime opens a time node.
func OpenTime(r *hashdag.Reader, ref hashdag.Ref) Time {
	f := hashdag.Fields(r.Open(ref, format.KindTime).Payload)
	count := f.Int()
	var names []string
	for len(f) > 0 {
		names = append(names, string(f.Bytes(f.Int())))
	}
	switch {
	case count > 1:
		return Time{Candidates: names}
	case len(names) > 1:
		return Time{Start: names[0], End: names[1]}
	}
	return Time{Start: names[0]}
}
