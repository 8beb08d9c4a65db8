package query

var tileJSONEndpoint = &endpoint{
	name:      "tilejson",
	operation: "getTileset",
	path:      "/tiles.json",
	summary:   "The TileJSON of the layer's vector tiles",
	mediaType: plainJSON,
	new:       func() question { return tileJSONQuestion{} },
}

// mercatorLimit is the latitude at which tiles end.
const mercatorLimit = 85.051129

type tileJSONQuestion struct{}

func (tileJSONQuestion) bind() []binding { return nil }

func (tileJSONQuestion) answer(w *walk) {
	p, ok := w.openPyramid()
	if !ok {
		return
	}
	w.out.Name("tilejson").String("3.0.0")
	w.out.Name("name").String(w.layerName())
	w.out.Name("minzoom").Int(0)
	w.out.Name("maxzoom").Int(p.Top)
	if box := w.layer.Extent(); box.W <= box.E {
		clamp := func(latitude float64) float64 { return min(max(latitude, -mercatorLimit), mercatorLimit) }
		w.out.Name("bounds").Numbers(box.W, clamp(box.S), box.E, clamp(box.N))
	}
	w.writeShown(p)
	w.out.Name("vector_layers").BeginArray()
	w.out.BeginObject()
	w.out.Name("id").String(w.layerName())
	w.out.Name("fields").Raw(p.Fields())
	w.out.EndObject()
	w.out.EndArray()
}
