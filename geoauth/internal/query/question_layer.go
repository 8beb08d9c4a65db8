package query

import (
	"github.com/geoauth/gisd/geoauth/internal/common/jsonout"
	"github.com/geoauth/gisd/geoauth/internal/layer"
)

var layerEndpoint = &endpoint{
	name:      "layer",
	operation: "getCollection",
	summary:   "One layer's description",
	mediaType: plainJSON,
	new:       func() question { return layerQuestion{} },
}

type layerQuestion struct{}

func (layerQuestion) bind() []binding { return nil }

func (layerQuestion) answer(w *walk) { describeLayer(&w.out, w.layerName(), w.layer) }

// describeLayer writes the members of a layer's description.
func describeLayer(out *jsonout.Writer, name string, l *layer.Layer) {
	if box := l.Extent(); box.W <= box.E {
		out.Name("extent").BeginObject()
		out.Name("spatial").BeginObject()
		out.Name("bbox").BeginArray()
		out.Numbers(box.W, box.S, box.E, box.N)
		out.EndArray()
		out.Name("crs").String("http://www.opengis.net/def/crs/OGC/1.3/CRS84")
		out.EndObject()
		out.EndObject()
	}
	out.Name("id").String(name)
	out.Name("itemCount").Int(l.Len())
	out.Name("itemType").String("feature")
	out.Name("network").Bool(l.Network != 0)
	out.Name("tiles").Bool(l.Tiles != 0)
	out.Name("title").String(name)
}
