package gateway

import (
	"errors"
	"net/http"
	"net/url"

	"github.com/gorilla/mux"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/web/internal/api"
	"github.com/geoauth/gisd/web/internal/schema"
)

func (g *gateway) addDocuments() {
	add := func(route api.Route, handle handler) {
		g.add(route, func(w http.ResponseWriter, r *http.Request) error {
			if err := api.CheckFormatOnly(r.URL.RawQuery); err != nil {
				return err
			}
			return handle(w, r)
		})
	}
	add(api.LandingRoute, landing)
	add(api.ConformanceRoute, func(w http.ResponseWriter, _ *http.Request) error { return sendJSON(w, api.JSON, api.Conformance()) })
	add(api.DefinitionRoute, g.withLayers(g.definition))
	add(api.DigestRoute, g.withLayers(digest))
	add(api.KeyRoute, g.publicKey)
	add(api.HealthRoute, g.withLayers(health))
	for _, d := range schema.Documents() {
		add(api.SchemaRoute(d), func(w http.ResponseWriter, r *http.Request) error { return g.schema(w, r, d) })
	}
}

type layersAnswer = *geoauth.AnswerOf[geoauth.LayersResult]

// withLayers serves a document that is written from the verified list of layers.
func (g *gateway) withLayers(write func(http.ResponseWriter, *http.Request, layersAnswer) error) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		layers, err := askFor(r.Context(), g, geoauth.Layers{})
		if err != nil {
			return err
		}
		return write(w, r, layers)
	}
}

func landing(w http.ResponseWriter, r *http.Request) error {
	if api.WantsPage(r) {
		http.Redirect(w, r, provedPath+"/", http.StatusFound)
		return nil
	}
	return sendJSON(w, api.JSON, api.Landing(base(r)))
}

func (g *gateway) definition(w http.ResponseWriter, r *http.Request, layers layersAnswer) error {
	var names []string
	for _, layer := range layers.Result.Collections {
		names = append(names, layer.ID)
	}
	return sendJSON(w, api.OpenAPI, api.WithoutProofs(api.Definition(base(r), g.routes, names)))
}

func digest(w http.ResponseWriter, _ *http.Request, layers layersAnswer) error {
	signed, _ := layers.Signed()
	send(w, http.StatusOK, api.Text, signed)
	return nil
}

func health(w http.ResponseWriter, _ *http.Request, _ layersAnswer) error {
	send(w, http.StatusOK, api.Text, []byte("ok\n"))
	return nil
}

// publicKey gives the user's own key. Of several, it is the one that signs today.
func (g *gateway) publicKey(w http.ResponseWriter, r *http.Request) error {
	key := g.Trust.Keys[0]
	if len(g.Trust.Keys) > 1 {
		if layers, err := askFor(r.Context(), g, geoauth.Layers{}); err == nil {
			_, key = layers.Signed()
		}
	}
	w.Header().Set("Gisd-Key-Origin", "gateway") // for the map page, which otherwise warns of a server's key
	send(w, http.StatusOK, api.Text, []byte(key.String()+"\n"))
	return nil
}

func (g *gateway) schema(w http.ResponseWriter, r *http.Request, d schema.Document) error {
	layer, _ := url.PathUnescape(mux.Vars(r)["layer"]) // the router took it from a valid path
	address := base(r) + "/collections/" + url.PathEscape(layer) + "/" + d.Name
	metadata, err := askFor(r.Context(), g, geoauth.Metadata{Layer: layer})
	if missing, ok := errors.AsType[*geoauth.MissingError](err); ok && missing.Answer.Missing != "layer" && d.Always {
		return sendJSON(w, d.MediaType, d.Write(address, geoauth.MetadataResult{}))
	}
	if err != nil {
		return err
	}
	return sendJSON(w, d.MediaType, d.Write(address, metadata.Result))
}
