package web

import (
	"cmp"
	"net"
	"net/http"
	"strings"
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
