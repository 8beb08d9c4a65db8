package query

import (
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

var layersEndpoint = &endpoint{
	name:      "layers",
	operation: "getCollections",
	summary:   "The layers",
	mediaType: plainJSON,
	new:       func() question { return layersQuestion{} },
}

type layersQuestion struct{}

func (layersQuestion) bind() []binding { return nil }

func (layersQuestion) answer(w *walk) {
	w.out.Name("collections").BeginArray()
	dict.Scan(w.r, w.directory, nil, func(name, _ []byte, ref hashdag.Ref) bool {
		w.out.BeginObject()
		describeLayer(&w.out, string(name), layer.Open(w.r, ref))
		if w.links != nil {
			w.out.Pin()
			w.out.Name("links").Append(func(dst []byte) []byte { return w.links(dst, string(name), "") })
		}
		w.out.EndObject()
		return true
	})
	w.out.EndArray()
}
