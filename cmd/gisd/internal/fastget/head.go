package fastget

import (
	"bytes"
	"net/http"
	"net/url"
	"strings"
)

// maxHead bounds the request line and headers that are taken. net/http allows this much beyond any MaxHeaderBytes.
const maxHead = 4096

// A byteSet says of each byte whether it is allowed.
type byteSet [256]bool

// alphanumericAnd returns the set of ASCII letters and digits, and of some more.
func alphanumericAnd(more string) *byteSet {
	var set byteSet
	for _, c := range []byte("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789" + more) {
		set[c] = true
	}
	return &set
}

func (s *byteSet) holdsAll(text string) bool {
	for i := range len(text) {
		if !s[text[i]] {
			return false
		}
	}
	return true
}

const punctuation = "!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~"

// Each is narrower than what net/http accepts in that place, and none has a control character.
var (
	targetBytes = alphanumericAnd(punctuation)
	nameBytes   = alphanumericAnd("-")
	valueBytes  = alphanumericAnd(punctuation + " ")
	hostBytes   = alphanumericAnd("-._:[]")
)

// A head is the request line and the headers of a request.
type head struct {
	target, host string
	url          *url.URL
	header       http.Header // without Host, as in net/http
	values       []string    // holds the values of header
}

// parse reads the request at the start of input, and returns its length. It returns 0 unless the request is
// whole, and is a GET in HTTP/1.1 of a path with the prefix, in printable ASCII with CRLF after each line,
// which has a Host, no header twice, and none that bears on a body or on the connection.
func (h *head) parse(input []byte, prefix string) int {
	const blankLine = "\r\n\r\n"
	end := bytes.Index(input, []byte(blankLine))
	if end < 0 {
		return 0
	}
	line, fields, _ := strings.Cut(string(input[:end]), "\r\n")
	if !h.parseLine(line, prefix) || !h.parseFields(fields) {
		return 0
	}
	return end + len(blankLine)
}

func (h *head) parseLine(line, prefix string) bool {
	target, isGet := strings.CutPrefix(line, "GET ")
	target, isCurrent := strings.CutSuffix(target, " HTTP/1.1")
	if !isGet || !isCurrent || !strings.HasPrefix(target, prefix) || !targetBytes.holdsAll(target) {
		return false
	}
	u, err := url.ParseRequestURI(target)
	h.target, h.url = target, u
	return err == nil
}

func (h *head) parseFields(fields string) bool {
	clear(h.header)
	h.host, h.values = "", h.values[:0]
	for field := range strings.SplitSeq(fields, "\r\n") {
		name, value, found := strings.Cut(field, ":")
		if !found || name == "" || !nameBytes.holdsAll(name) || !valueBytes.holdsAll(value) {
			return false
		}
		if !h.add(http.CanonicalHeaderKey(name), strings.Trim(value, " ")) {
			return false
		}
	}
	return h.host != ""
}

// add reports whether a request with this header can be taken.
func (h *head) add(name, value string) bool {
	switch name {
	case "Host":
		first := h.host == ""
		h.host = value
		return first && value != "" && hostBytes.holdsAll(value)
	case "Content-Length", "Transfer-Encoding", "Trailer", "Expect", "Upgrade":
		return false
	case "Pragma": // from which net/http makes a Cache-Control
		return false
	case "Connection":
		if !strings.EqualFold(value, "keep-alive") {
			return false
		}
	}
	if h.header[name] != nil {
		return false
	}
	h.values = append(h.values, value)
	n := len(h.values)
	h.header[name] = h.values[n-1 : n : n]
	return true
}
