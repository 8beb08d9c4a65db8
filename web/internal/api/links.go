package api

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/web/internal/schema"
)

var layerDocuments = schema.Documents()

// GDALLanguage is how GDAL names the language of a filter. Up to 3.6 it sends no User-Agent.
const GDALLanguage = "filter-lang=cql-text"

// A Linker writes the links of the answer to one query.
type Linker struct {
	Base    string // the server's address, without a final slash
	Request string // as the client spelled it
	Query   *geoauth.Query
}

// AppendLinks appends the links of the answer, or those of one layer in the list of layers.
func (l Linker) AppendLinks(dst []byte, layer, next string) []byte {
	path, _, _ := strings.Cut(l.Request, "?")
	past := l.Query.Past() // which related answers keep. The schemas have no past
	if past != "" {
		past = "?" + past
	}
	dst = append(dst, '[')
	switch depth := strings.Count(path, "/"); {
	case layer == "" && depth == 1:
		dst = l.appendLink(dst, "self", JSON, "/collections")
	case depth == 3 && strings.HasSuffix(path, "/tiles.json"):
		dst, _ = jsontext.AppendQuote(dst, l.Base+"/collections/"+url.PathEscape(l.Query.Layer())+"/tiles/{z}/{x}/{y}.mvt"+past)
		dst = append(dst, ',')
	case depth <= 2:
		collection := "/collections/" + url.PathEscape(cmp.Or(layer, l.Query.Layer()))
		dst = l.appendLink(dst, "self", JSON, collection+past)
		dst = l.appendLink(dst, "items", GeoJSON, collection+"/items"+past)
		dst = l.appendLink(dst, "describedby", GeoJSON, collection+"/metadata"+past)
		if past != "" {
			break
		}
		for _, d := range layerDocuments {
			dst = l.appendLink(dst, d.Rel, d.MediaType, collection+"/"+d.Name)
		}
	default:
		dst = l.appendLink(dst, "self", GeoJSON, l.Request)
		if strings.Contains(path, "/items") {
			dst = l.appendLink(dst, "collection", JSON, "/collections/"+url.PathEscape(l.Query.Layer())+past)
		}
		if depth == 3 && strings.HasSuffix(path, "/items") && past == "" {
			dst = l.appendLink(dst, schema.QueryablesRel, schema.MediaType, strings.TrimSuffix(path, "items")+"queryables")
		}
	}
	if next != "" {
		if page, err := l.Query.Page(next); err == nil {
			request := page.String()
			if strings.Contains(l.Request, GDALLanguage) {
				request += "&" + GDALLanguage // by which the next request is known for GDAL's too
			}
			dst = l.appendLink(dst, "next", GeoJSON, request)
		}
	}
	dst[len(dst)-1] = ']'
	return dst
}

// appendLink appends a link and a comma.
func (l Linker) appendLink(dst []byte, rel, mediaType, path string) []byte {
	dst = append(append(dst, `{"rel":"`...), rel...)
	if l.Query.Body() != nil {
		// As in STAC: post the same body again. A GET of the address is refused, and says so.
		dst = append(dst, `","body":{},"merge":true,"method":"POST`...)
	}
	dst = append(append(dst, `","type":"`...), mediaType...)
	dst, _ = jsontext.AppendQuote(append(dst, `","href":`...), l.Base+path) // which replaces invalid UTF-8
	return append(dst, "},"...)
}
