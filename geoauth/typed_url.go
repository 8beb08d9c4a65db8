package geoauth

import (
	"net/url"
	"regexp"
	"strings"
)

const quotedText = `'(?:\\.|[^'\\])*'|"[^"]*"`

var (
	quoted = regexp.MustCompile(quotedText)
	// typedFilter finds the value of the parameter filter, which runs up to a & that is outside quotes.
	typedFilter = regexp.MustCompile(`[?&]filter=((?:` + quotedText + `|[^&])*)`)
)

// escapeFilter percent-encodes a filter that was typed as it is, and leaves alone one that is encoded.
func escapeFilter(address string) string {
	match := typedFilter.FindStringSubmatchIndex(address)
	if match == nil {
		return address
	}
	start, end := match[2], match[3]
	if isEncoded(address[start:end]) {
		return address
	}
	return address[:start] + url.QueryEscape(address[start:end]) + address[end:]
}

// isEncoded is false for what no encoder leaves: a space, a double quote, or a % that escapes nothing. Some
// leave single quotes, so with those it looks for a sign of encoding: an escape, or a + outside the quotes.
func isEncoded(filter string) bool {
	if _, err := url.QueryUnescape(filter); err != nil || strings.ContainsAny(filter, " \t\r\n\"") {
		return false
	}
	outside := quoted.ReplaceAllString(filter, "")
	return outside == filter || strings.Contains(filter, "%") || strings.Contains(outside, "+")
}
