package gateway

import (
	"net/http"
	"slices"
	"strings"

	"github.com/gorilla/mux"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/web/internal/api"
	"github.com/geoauth/gisd/web/ui"
)

// addPage serves the map page below provedPath. Its addresses are relative, so it gets answers with proofs.
func (g *gateway) addPage() {
	add := func(path string, handle handler) {
		g.router.Path(provedPath+path).Methods(http.MethodGet, http.MethodHead).Handler(g.serve(handle))
	}
	if ui.Built() {
		add("/", func(w http.ResponseWriter, _ *http.Request) error { return sendPageFile(w, "index.html") })
	} else {
		add("/", g.withLayers(plainPage))
	}
	add("/source.pub", g.publicKey)
	add("/api", func(w http.ResponseWriter, r *http.Request) error {
		http.Redirect(w, r, "/api", http.StatusFound)
		return nil
	})
	add("/digest", g.withLayers(digest))
	add("/ui/credit.txt", g.withLayers(g.credit))
	add("/ui/{file}", func(w http.ResponseWriter, r *http.Request) error { return sendPageFile(w, mux.Vars(r)["file"]) })
}

func sendPageFile(w http.ResponseWriter, name string) error {
	file, ok := api.PageFiles()[name]
	if !ok {
		return geoauth.ErrNoRoute
	}
	w.Header().Set("Content-Security-Policy", api.PagePolicy)
	send(w, http.StatusOK, file.MediaType, file.Body)
	return nil
}

func plainPage(w http.ResponseWriter, _ *http.Request, layers layersAnswer) error {
	page, err := api.PlainPage(layers.Result.Collections)
	if err == nil {
		w.Header().Set("Content-Security-Policy", api.PagePolicy)
		send(w, http.StatusOK, api.HTML, page)
	}
	return err
}

// credit gives the layers' signed attributions, each once.
func (g *gateway) credit(w http.ResponseWriter, r *http.Request, layers layersAnswer) error {
	var texts []string
	for _, layer := range layers.Result.Collections {
		text, ok := g.credits(r.Context(), layer.ID, layers.Answer)["attribution"]
		if ok && !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	send(w, http.StatusOK, api.Text, []byte(strings.Join(texts, "; ")))
	return nil
}
