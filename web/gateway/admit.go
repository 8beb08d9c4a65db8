package gateway

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/geoauth/gisd/web/internal/api"
)

// admit reports whether to route a request, and replies to it if not. A web page must not use the gateway
// unless its origin is allowed: the mirrors may be private, and their addresses may hold passwords.
func (g *gateway) admit(w http.ResponseWriter, r *http.Request) bool {
	refuse := func(detail string) bool {
		api.Problem{Status: http.StatusForbidden, Detail: detail}.Write(w)
		return false
	}
	if !g.isOwnHost(r) {
		return refuse("this gateway does not answer to that host name: ask localhost, or start it with --allow-host")
	}
	origin := r.Header.Get("Origin")
	if !slices.Contains(g.Origins, origin) {
		if isForeign(r) {
			return refuse("this gateway does not answer other sites' pages: start it with --allow-origin")
		}
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		return true
	}
	h := w.Header()
	h.Set("Access-Control-Allow-Origin", origin)
	if r.Method != http.MethodOptions {
		return true
	}
	h.Set("Access-Control-Allow-Methods", "GET, HEAD, POST")
	h.Set("Access-Control-Allow-Headers", "Content-Type")
	w.WriteHeader(http.StatusNoContent)
	return false
}

// isOwnHost defeats DNS rebinding, in which a page's own name is made to resolve to this machine.
func (g *gateway) isOwnHost(r *http.Request) bool {
	name := (&url.URL{Host: r.Host}).Hostname()
	if ip, err := netip.ParseAddr(name); err == nil {
		local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
		if ip.IsLoopback() || ok && local.AddrPort().Addr().Unmap() == ip.Unmap() {
			return true
		}
	}
	isName := func(own string) bool { return strings.EqualFold(own, name) }
	return isName("localhost") || slices.ContainsFunc(g.Hosts, isName)
}

// isForeign reports whether a browser makes a request for another origin's page. A link may lead to the map.
func isForeign(r *http.Request) bool {
	if origin := r.Header.Get("Origin"); origin != "" {
		return origin != base(r)
	}
	site := r.Header.Get("Sec-Fetch-Site") // images and scripts are fetched without an Origin
	opensMap := r.Header.Get("Sec-Fetch-Dest") == "document" && (r.URL.Path == "/" || r.URL.Path == provedPath+"/")
	return (site == "cross-site" || site == "same-site") && !opensMap
}
