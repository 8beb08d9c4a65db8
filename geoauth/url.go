package geoauth

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"strings"
)

// ParseURL splits the URL of a query into the mirror's address, with any sub-path, and the query.
// body is what the query posts, or nil.
//
// The query begins at the first segment "collections" that a route follows. So a sub-path may hold
// that word, but not a whole route such as /collections/x/items.
// A filter may be typed as it is, with spaces and quotes. A % or a + in it is then itself, and so is a & between quotes.
func ParseURL(address string, body []byte) (mirror string, q *Query, err error) {
	u, err := url.Parse(escapeFilter(address))
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" {
		return "", new(Query), errors.New("a query's URL looks like http://HOST/collections/LAYER/locate?point=X,Y")
	}
	origin := url.URL{Scheme: u.Scheme, User: u.User, Host: u.Host}
	segments := pathSegments(u)
	for at, segment := range segments {
		if segment != "collections" {
			continue
		}
		q, err := ParseQuery("/"+strings.Join(segments[at:], "/")+"?"+u.RawQuery, body)
		if meant := withNetwork(segments[at:]); errors.Is(err, ErrNoRoute) && meant != "" {
			return "", q, fmt.Errorf("%w: the queries of roads are below network/, so ask %.200s", ErrNoRoute, meant)
		}
		// What goes on past a route is a mistake, such as an id with a bare slash, and holds no other question.
		if !errors.Is(err, ErrNoRoute) || beginsWithRoute(segments[at:]) {
			return origin.String() + strings.Join(segments[:at], "/"), q, err
		}
	}
	return "", new(Query), fmt.Errorf("%w: only /collections and the routes below it are proved", ErrNoRoute)
}

// withNetwork returns the path of a query of roads that these segments are but for network/, or "".
func withNetwork(segments []string) string {
	if len(segments) != 3 {
		return ""
	}
	path := "/collections/" + segments[1] + "/network/" + segments[2]
	if _, err := ParseQuery(path, nil); errors.Is(err, ErrNoRoute) {
		return ""
	}
	return path
}

// pathSegments splits a path where it was written with a slash, and escapes each part. EscapedPath
// alone turns %2F into a slash if the path also has a character that should have been escaped.
func pathSegments(u *url.URL) []string {
	segments := strings.Split(cmp.Or(u.RawPath, u.EscapedPath()), "/")
	for i, written := range segments {
		text, _ := url.PathUnescape(written) // url.Parse has checked the escapes
		segment := url.URL{Path: text, RawPath: written}
		if segment.EscapedPath() != written {
			segments[i] = url.PathEscape(text)
		}
	}
	return segments
}

// beginsWithRoute reports whether the first segments are the path of a query below a layer.
func beginsWithRoute(segments []string) bool {
	const shortest = 3 // collections, the layer and the query
	for n := shortest; n < len(segments); n++ {
		if _, err := ParseQuery("/"+strings.Join(segments[:n], "/"), nil); !errors.Is(err, ErrNoRoute) {
			return true
		}
	}
	return false
}
