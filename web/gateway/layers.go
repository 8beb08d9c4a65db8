package gateway

import (
	"context"
	"encoding/json"
	"fmt"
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
		d, err := g.describe(r, text, answer, links)
		if err != nil {
			return nil, err
		}
		layers = append(layers, d)
	}
	return json.Marshal(map[string]any{"collections": layers, "links": json.RawMessage(links.AppendLinks(nil, "", ""))})
}

func (g *gateway) writeLayer(r *http.Request, answer *geoauth.Answer, links api.Linker) ([]byte, error) {
	d, err := g.describe(r, answer.JSON(), answer, links)
	if err != nil {
		return nil, err
	}
	return json.Marshal(d)
}

// describe adds to a layer's verified description what OGC's clients show, and released verifiers rule out.
func (g *gateway) describe(r *http.Request, text []byte, answer *geoauth.Answer, links api.Linker) (d description, err error) {
	ctx := r.Context()
	var layer geoauth.LayerResult
	if err := json.Unmarshal(text, &layer); err != nil {
		return nil, err
	}
	if err := json.Unmarshal(text, &d); err != nil {
		return nil, err
	}
	for name, value := range g.credits(ctx, layer.ID, answer) {
		d[name] = value
	}
	// QGIS puts west and east in order, which turns a box that wraps into the gap where nothing is.
	// A past state keeps its signed box.
	if layer.Extent != nil && answer.State == nil && !strings.Contains(r.UserAgent(), "QGIS/") {
		box := &layer.Extent.Spatial.BBox[0]
		*box = g.extent(ctx, layer.ID, answer.Digest.Root, *box)
		d["extent"] = layer.Extent
	}
	d["links"] = json.RawMessage(links.AppendLinks(nil, layer.ID, ""))
	return d, ctx.Err()
}

// credits returns the texts that a layer's metadata has, under the root and in the state of an answer. There are none if the layer or the mirrors
// are of a release without metadata, or if the data has changed meanwhile.
func (g *gateway) credits(ctx context.Context, layer string, beside *geoauth.Answer) map[string]string {
	root := beside.Digest.Root
	var question geoauth.Question[geoauth.MetadataResult] = geoauth.Metadata{Layer: layer}
	var version uint64
	if beside.State != nil {
		version = beside.State.Version
		question = geoauth.AtVersion(version, question)
	}
	key := keyOf(root, fmt.Sprintf("%d %s", version, layer))
	if texts, ok := g.texts.get(key); ok {
		return texts
	}
	answer, err := askFor(ctx, g, question)
	if err != nil || answer.Digest.Root != root {
		return nil
	}
	m := answer.Result
	texts := map[string]string{"title": m.Title, "description": m.Description, "attribution": m.Attribution, "license": m.License}
	maps.DeleteFunc(texts, func(_, text string) bool { return text == "" })
	g.texts.put(key, texts)
	return texts
}
