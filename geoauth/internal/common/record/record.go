// Package record stores a feature as three nodes, to which every index links.
//
//	kind 40, record:    uvarint ordinal; the head and the geometry
//	kind 41, head:      the text "id":ID,"properties":PROPERTIES
//	kind 42, geometry:  the geometry's text
//
// The ordinal tells the features of a layer apart without showing their text.
// Head and geometry are hashed apart so that an answer can leave out the second.
package record

import (
	"bytes"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The text of a head before each of its two values.
const (
	IDName         = `"id":`
	PropertiesName = `,"properties":`
)

// A Record is an opened record node.
type Record struct {
	Ordinal        int
	head, geometry hashdag.Ref
}

// Open opens a record, and neither of its texts.
func Open(r *hashdag.Reader, ref hashdag.Ref) Record {
	n := r.Open(ref, format.KindRecord)
	f := hashdag.Fields(n.Payload)
	return Record{f.Int(), n.Child(0), n.Child(1)}
}

// Take takes the head, and the geometry unless it is skipped, for an answer
// that carries them. It appends the feature's members but "type" to dst, each
// followed by a comma.
func (rec Record) Take(r *hashdag.Reader, dst []byte, skipGeometry bool) []byte {
	head := r.Take(rec.head, format.KindHead).Payload
	geometry := []byte("null")
	if !skipGeometry {
		geometry = r.Take(rec.geometry, format.KindGeometry).Payload
	}
	dst = append(dst, `"geometry":`...)
	dst = append(dst, geometry...)
	dst = append(dst, ',')
	dst = append(dst, head...)
	return append(dst, ',')
}

// Feature opens both texts and returns the feature, which shares their bytes.
func (rec Record) Feature(r *hashdag.Reader) feature.Feature {
	id, properties := SplitHead(r.Open(rec.head, format.KindHead).Payload)
	return feature.Feature{ID: id, Properties: properties, Geometry: r.Open(rec.geometry, format.KindGeometry).Payload}
}

// ID opens the head and returns the id's JSON.
func (rec Record) ID(r *hashdag.Reader) []byte {
	id, _ := SplitHead(r.Open(rec.head, format.KindHead).Payload)
	return id
}

// Head opens the head and returns its text.
func (rec Record) Head(r *hashdag.Reader) []byte { return r.Open(rec.head, format.KindHead).Payload }

// Geometry opens the geometry and returns its text.
func (rec Record) Geometry(r *hashdag.Reader) []byte {
	return r.Open(rec.geometry, format.KindGeometry).Payload
}

// SplitHead returns the two values in the payload of a head.
func SplitHead(head []byte) (id, properties []byte) {
	// No id holds the name: inside a string its quotes would be escaped.
	id, properties, _ = bytes.Cut(bytes.TrimPrefix(head, []byte(IDName)), []byte(PropertiesName))
	return id, properties
}
