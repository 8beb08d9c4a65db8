package gateway

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/web/internal/api"
)

// A description is the JSON object of a layer, with members that the gateway does not know kept as they are.
type description map[string]any

func (g *gateway) writeLayers(r *http.Request, answer *geoauth.Answer, links api.Linker) ([]byte, error) {
	var list struct{ Collections []json.RawMessage }
	if err := json.Unmarshal(answer.JSON(), &list); err != nil {
		return nil, err
	}
	layers := []description{}
	for _, text := range list.Collections {
		d, err := g.describe(r, text, answer.Digest.Root, links)
		if err != nil {
			return nil, err
		}
		layers = append(layers, d)
	}
	return json.Marshal(map[string]any{"collections": layers, "links": json.RawMessage(links.AppendLinks(nil, "", ""))})
}

func (g *gateway) writeLayer(r *http.Request, answer *geoauth.Answer, links api.Linker) ([]byte, error) {
	d, err := g.describe(r, answer.JSON(), answer.Digest.Root, links)
	if err != nil {
		return nil, err
	}
	return json.Marshal(d)
}

// describe adds to a layer's verified description what OGC's clients show, and released verifiers rule out.
func (g *gateway) describe(r *http.Request, text []byte, root [32]byte, links api.Linker) (d description, err error) {
	ctx := r.Context()
	var layer geoauth.LayerResult
	if err := json.Unmarshal(text, &layer); err != nil {
		return nil, err
	}
	if err := json.Unmarshal(text, &d); err != nil {
		return nil, err
	}
	for name, value := range g.credits(ctx, layer.ID, root) {
		d[name] = value
	}
	// QGIS puts west and east in order, which turns a box that wraps into the gap where nothing is.
	if layer.Extent != nil && !strings.Contains(r.UserAgent(), "QGIS/") {
		box := &layer.Extent.Spatial.BBox[0]
		*box = g.extent(ctx, layer.ID, root, *box)
		d["extent"] = layer.Extent
	}
	d["links"] = json.RawMessage(links.AppendLinks(nil, layer.ID, ""))
	return d, ctx.Err()
}

// credits returns the texts that a layer's metadata has under root. There are none if the layer or the mirrors
// are of a release without metadata, or if the data has changed meanwhile.
func (g *gateway) credits(ctx context.Context, layer string, root [32]byte) map[string]string {
	key := keyOf(root, layer)
	if texts, ok := g.texts.get(key); ok {
		return texts
	}
	answer, err := askFor(ctx, g, geoauth.Metadata{Layer: layer})
	if err != nil || answer.Digest.Root != root {
		return nil
	}
	m := answer.Result
	texts := map[string]string{"title": m.Title, "description": m.Description, "attribution": m.Attribution, "license": m.License}
	maps.DeleteFunc(texts, func(_, text string) bool { return text == "" })
	g.texts.put(key, texts)
	return texts
}
