package query

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/jsonout"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
)

var metadataEndpoint = &endpoint{
	name:      "metadata",
	operation: "getMetadata",
	path:      "/metadata",
	summary:   "The layer's fields, its credits, and how it was read and built",
	new:       func() question { return metadataQuestion{} },
}

type metadataQuestion struct{}

func (metadataQuestion) bind() []binding { return nil }

func (metadataQuestion) answer(w *walk) {
	if w.layer.Metadata == 0 {
		w.noMetadata()
		return
	}
	m := metadata.Open(w.r, w.layer.Metadata)
	w.collection(func() {
		for i := range m.Statements {
			copyMembers(&w.result, m.Statement(i))
		}
		w.result.Name("fields").BeginArray()
		for _, field := range m.Fields() {
			w.result.BeginObject()
			copyMembers(&w.result, field.Description)
			w.result.Name("name").String(string(field.Name))
			w.result.EndObject()
		}
		w.result.EndArray()
		// Redrawing the tiles may change their top zoom, so no statement has it.
		if w.layer.Tiles != 0 {
			top := pyramid.Open(w.r, w.layer.Tiles).Top
			w.result.Name("maxzoom").Int(top)
			w.result.Name("accuracy").Number(pyramid.Accuracy(top))
		}
	})
}

// noMetadata writes the answer about a layer that a source published before layers had metadata.
func (w *walk) noMetadata() {
	w.missing("metadata", "layer "+w.layerName()+" was published without metadata: publish it again")
}

// copyMembers writes the members of a signed object, whose names need no escapes.
func copyMembers(out *jsonout.Writer, object []byte) {
	for name, value := range feature.Members(object) {
		out.Name(string(name[1 : len(name)-1])).Raw(value)
	}
}
