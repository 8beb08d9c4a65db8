package web

import (
	"cmp"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/web/internal/schema"
)

// proxyHeaders are those by which a reverse proxy tells the address that its client used.
const proxyHeaders = "Forwarded, X-Forwarded-Proto, X-Forwarded-Host, X-Forwarded-Prefix"

// base returns the server's address as the client knows it, without a final slash.
func (s *server) base(r *http.Request) string {
	if s.PublicURL != "" {
		return s.PublicURL
	}
	// Each proxy appends to a header, so the first value is that of the one nearest the client.
	first := func(header string) string {
		if values := r.Header[header]; len(values) > 0 {
			value, _, _ := strings.Cut(values[0], ",")
			return strings.TrimSpace(value)
		}
		return ""
	}
	scheme := first("X-Forwarded-Proto")
	host := first("X-Forwarded-Host")
	prefix := strings.TrimRight(first("X-Forwarded-Prefix"), "/")
	for pair := range strings.FieldsFuncSeq(first("Forwarded"), func(c rune) bool { return c == ';' }) {
		name, value, _ := strings.Cut(strings.TrimSpace(pair), "=")
		if strings.EqualFold(name, "proto") {
			scheme = strings.Trim(value, `"`)
		} else if strings.EqualFold(name, "host") {
			host = strings.Trim(value, `"`)
		}
	}
	if scheme != "http" && scheme != "https" {
		scheme = "http"
		if r.TLS != nil {
			scheme = "https"
		}
	}
	if !onlyURLBytes(host, ":[]") {
		host = ""
	}
	host = cmp.Or(host, r.Host)
	if host == "" { // HTTP/1.0 may send no Host
		if local, ok := r.Context().Value(http.LocalAddrContextKey).(net.Addr); ok {
			host = local.String()
		}
	}
	if !strings.HasPrefix(prefix, "/") || !onlyURLBytes(prefix, "/%") {
		prefix = ""
	}
	return scheme + "://" + host + prefix
}

// onlyURLBytes reports whether text holds only the unreserved characters of RFC 3986 and those in also.
func onlyURLBytes(text, also string) bool {
	return !strings.ContainsFunc(text, func(c rune) bool {
		alphanumeric := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9'
		return !alphanumeric && !strings.ContainsRune("-._~", c) && !strings.ContainsRune(also, c)
	})
}

// A linker writes the links of the answer to one query.
type linker struct {
	base    string
	request string // as the client spelled it
	query   *geoauth.Query
}

// appendLinks appends the links of the answer, or those of one layer in the list of layers.
func (l linker) appendLinks(dst []byte, layer, next string) []byte {
	path, _, _ := strings.Cut(l.request, "?")
	past := l.query.Past() // which related answers keep. The schemas have no past
	if past != "" {
		past = "?" + past
	}
	dst = append(dst, '[')
	switch depth := strings.Count(path, "/"); {
	case layer == "" && depth == 1:
		dst = l.appendLink(dst, "self", typeJSON, "/collections")
	case depth == 3 && strings.HasSuffix(path, "/tiles.json"):
		dst, _ = jsontext.AppendQuote(dst, l.base+"/collections/"+url.PathEscape(l.query.Layer())+"/tiles/{z}/{x}/{y}.mvt"+past)
		dst = append(dst, ',')
	case depth <= 2:
		collection := "/collections/" + url.PathEscape(cmp.Or(layer, l.query.Layer()))
		dst = l.appendLink(dst, "self", typeJSON, collection+past)
		dst = l.appendLink(dst, "items", typeGeoJSON, collection+"/items"+past)
		dst = l.appendLink(dst, "describedby", typeGeoJSON, collection+"/metadata"+past)
		if past != "" {
			break
		}
		for _, d := range layerDocuments {
			dst = l.appendLink(dst, d.Rel, d.MediaType, collection+"/"+d.Name)
		}
	default:
		dst = l.appendLink(dst, "self", typeGeoJSON, l.request)
		if strings.Contains(path, "/items") {
			dst = l.appendLink(dst, "collection", typeJSON, "/collections/"+url.PathEscape(l.query.Layer())+past)
		}
		if depth == 3 && strings.HasSuffix(path, "/items") && past == "" {
			dst = l.appendLink(dst, schema.QueryablesRel, schema.MediaType, strings.TrimSuffix(path, "items")+"queryables")
		}
	}
	if next != "" {
		if page, err := l.query.Page(next); err == nil {
			request := page.String()
			if strings.Contains(l.request, gdalLanguage) {
				request += "&" + gdalLanguage // by which the next request is known for GDAL's too
			}
			dst = l.appendLink(dst, "next", typeGeoJSON, request)
		}
	}
	dst[len(dst)-1] = ']'
	return dst
}

// appendLink appends a link and a comma.
func (l linker) appendLink(dst []byte, rel, mediaType, path string) []byte {
	dst = append(append(dst, `{"rel":"`...), rel...)
	if l.query.Body() != nil {
		// As in STAC: post the same body again. A GET of the address is refused, and says so.
		dst = append(dst, `","body":{},"merge":true,"method":"POST`...)
	}
	dst = append(append(dst, `","type":"`...), mediaType...)
	dst, _ = jsontext.AppendQuote(append(dst, `","href":`...), l.base+path) // which replaces invalid UTF-8
	return append(dst, "},"...)
}
