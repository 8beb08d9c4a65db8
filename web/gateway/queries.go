package gateway

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/web/internal/api"
)

// provedPath is where answers keep their proofs.
const provedPath = "/proved"

// A writer makes the body of a reply from the verified answer to a client's question. It may ask more.
type writer func(r *http.Request, answer *geoauth.Answer, links api.Linker) ([]byte, error)

// addQueries serves every endpoint. Only those to which plain clients need something added are named.
func (g *gateway) addQueries() {
	writers := map[string]writer{
		"layers": g.writeLayers, "layer": g.writeLayer, "items": g.writeItems, "tilejson": g.writeTileJSON, "tile": g.writeTile,
	}
	for _, e := range geoauth.Endpoints() {
		write, ok := writers[e.Name]
		if !ok {
			write = writeLinked
		}
		route := api.QueryRoute(e)
		g.add(route, g.query("", e.MediaType, write))
		g.router.Path(provedPath + e.Path).Methods(route.Methods()...).Handler(g.serve(g.query(provedPath, e.MediaType, writeProved)))
	}
}

// query serves an endpoint below prefix.
func (g *gateway) query(prefix, mediaType string, write writer) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		request := strings.TrimPrefix(r.URL.RequestURI(), prefix)
		q, err := api.ReadQuery(w, r, request)
		if err != nil {
			return err
		}
		answer, err := g.askExplained(r.Context(), q)
		if err != nil {
			return err
		}
		if answer.Missing != "" && prefix == provedPath {
			send(w, http.StatusNotFound, api.ProblemJSON, answer.WithProof())
			return nil
		}
		if answer.Missing != "" && answer.Missing != beyondTopZoom {
			send(w, http.StatusNotFound, api.ProblemJSON, answer.JSON())
			return nil
		}
		body, err := write(r, answer, api.Linker{Base: base(r), Request: request, Query: q})
		if err == nil {
			send(w, http.StatusOK, mediaType, body)
		}
		return err
	}
}

func writeProved(_ *http.Request, answer *geoauth.Answer, _ api.Linker) ([]byte, error) {
	return answer.WithProof(), nil
}

// writeLinked gives the answer as it is, with the gateway's links.
func writeLinked(_ *http.Request, answer *geoauth.Answer, links api.Linker) ([]byte, error) {
	document := answer.JSON()
	return closeWithLinks(slices.Clip(document[:len(document)-1]), links, answer.Next), nil
}

// closeWithLinks ends an object that has a member already.
func closeWithLinks(dst []byte, links api.Linker, next string) []byte {
	dst = append(dst, `,"links":`...)
	dst = links.AppendLinks(dst, "", next)
	return append(dst, "}\n"...)
}

// parameters returns those of a question that differ from their defaults. A question that is made from them
// keeps every parameter that the gateway does not know.
func parameters(q *geoauth.Query) url.Values {
	_, raw, _ := strings.Cut(q.String(), "?")
	values, _ := url.ParseQuery(raw) // the canonical spelling is sound
	return values
}

// related returns a question below the same layer as q.
func related(q *geoauth.Query, below string, values url.Values) (*geoauth.Query, error) {
	return geoauth.ParseQuery("/collections/"+url.PathEscape(q.Layer())+below+"?"+values.Encode(), nil)
}
