package gateway

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"html"
	"math"
	"net/http"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/tiles"
	"github.com/geoauth/gisd/web/internal/api"
)

const (
	// beyondTopZoom is the [geoauth.Answer.Missing] of a tile that the source did not draw.
	beyondTopZoom = "tile"
	maxZoom       = 22
	// maxTileFeatures bounds the features that are fetched to draw one tile.
	maxTileFeatures = 100_000
)

func (g *gateway) writeTileJSON(r *http.Request, answer *geoauth.Answer, links api.Linker) ([]byte, error) {
	var d description
	if err := json.Unmarshal(answer.JSON(), &d); err != nil {
		return nil, err
	}
	credits := g.credits(r.Context(), answer.Query.Layer(), answer)
	for _, name := range []string{"attribution", "description"} {
		if text, ok := credits[name]; ok {
			d[name] = html.EscapeString(text) // clients of TileJSON show these as HTML
		}
	}
	d["maxzoom"] = maxZoom
	d["tiles"] = json.RawMessage(links.AppendLinks(nil, "", ""))
	return json.Marshal(d)
}

// writeTile gives the source's tile. Where there is none to give, it draws one as the source would, from the exact features.
func (g *gateway) writeTile(r *http.Request, answer *geoauth.Answer, _ api.Linker) ([]byte, error) {
	if answer.Missing == "" && !showsAnotherState(answer) {
		return answer.Tile, nil
	}
	var z, x, y int
	path, _, _ := strings.Cut(answer.Query.String(), "?")
	if _, err := fmt.Sscanf(path[strings.LastIndex(path, "/tiles/"):], "/tiles/%d/%d/%d.mvt", &z, &x, &y); err != nil {
		return nil, err
	}
	blank, err := square(nil, z, x, y)
	if err != nil {
		return nil, err
	}
	features, err := g.featuresIn(r.Context(), answer.Query, blank.Bounds())
	if err != nil {
		return nil, err
	}
	tile, err := square(features, z, x, y)
	if err != nil {
		return nil, err
	}
	return encodeTile(answer.Query.Layer(), tile.Draw().Content), nil
}

// showsAnotherState reports whether a tile that was asked of the past still lagged behind its state's edits.
// A plain tile could not say so, and that of a state which has ended will never be redrawn.
func showsAnotherState(tile *geoauth.Answer) bool {
	return tile.State != nil && string(feature.Member(tile.Result, "current")) == "false"
}

// featuresIn returns all features that meet the box of a tile, which may reach past the antimeridian.
func (g *gateway) featuresIn(ctx context.Context, tile *geoauth.Query, box feature.Box) ([]feature.Feature, error) {
	values := parameters(tile)
	values.Del("skipGeometry")
	values.Set("limit", "10000")
	values.Set("bbox", fmt.Sprintf("%v,%v,%v,%v", max(box.W, -180), box.S, min(box.E, 180), box.N))
	q, err := related(tile, "/items", values)
	if err != nil {
		return nil, err
	}
	first, err := g.ask(ctx, q)
	if err != nil {
		return nil, err
	}
	if first.Missing != "" {
		return nil, &geoauth.MissingError{Answer: first}
	}
	features, next, err := g.fill(ctx, first, maxTileFeatures, math.MaxInt64)
	if next != "" {
		return nil, &geoauth.ParamError{Name: "z", Reason: fmt.Sprintf(
			"names a tile that the source has not drawn for these features, and it has more than %d to draw: "+
				"zoom in, or if it is beyond the top zoom, publish with a higher --max-zoom", maxTileFeatures)}
	}
	return features, err
}

// square returns one tile of a map of the features, not yet drawn.
func square(features []feature.Feature, z, x, y int) (source.Tile, error) {
	tile, _, err := tiles.Render(features)
	if err != nil {
		return nil, err
	}
	for bit := z - 1; bit >= 0; bit-- {
		east, south := x>>bit&1, y>>bit&1
		tile = tile.Quarter(east + 2*south)
	}
	return tile, nil
}

// encodeTile puts the features, keys and values of a drawing into a vector tile of one layer.
func encodeTile(name string, content []byte) []byte {
	const (
		layerKey   = "\x1a"
		version2   = "\x78\x02"
		nameKey    = "\x0a"
		extent4096 = "\x28\x80\x20"
	)
	layer := binary.AppendUvarint([]byte(version2+nameKey), uint64(len(name)))
	layer = append(layer, name+extent4096...)
	layer = append(layer, content...)
	tile := binary.AppendUvarint([]byte(layerKey), uint64(len(layer)))
	return append(tile, layer...)
}
