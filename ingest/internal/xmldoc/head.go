package xmldoc

import (
	"bytes"
	"encoding/xml"
	"regexp"

	"github.com/geoauth/gisd/ingest/internal/charset"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// Root returns the name of the first element in the head of a file, or "" if that is not XML.
func Root(head []byte) string {
	head = bytes.TrimSpace(input.HeadText(head))
	if !bytes.HasPrefix(head, []byte("<")) {
		return ""
	}
	decoder := newDecoder(bytes.NewReader(bytes.ToValidUTF8(head, []byte("?"))))
	decoder.Strict = false // a fault is for the reader to name
	for {
		token, err := decoder.RawToken()
		if err != nil {
			return ""
		}
		if start, ok := token.(xml.StartElement); ok {
			return start.Name.Local
		}
	}
}

var declaration = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)`)

// open returns the text of a file, in the encoding that it declares. Programs also declare UTF-8 and UTF-16
// over other text, so those two are left to be seen in the bytes.
func open(in *input.File, out *sink.Sink) (*input.Text, error) {
	head, err := in.Head()
	if err != nil {
		return nil, err
	}
	stated := declaration.FindSubmatch(head)
	if stated == nil {
		return in.Text()
	}
	declared, err := charset.Lookup(string(stated[1]))
	if err != nil {
		out.Notice("the declared encoding was ignored: %.40q is not a supported one", stated[1])
	}
	if declared.IsUTF8() || declared.IsUTF16() {
		return in.Text()
	}
	return in.DeclaredText(declared)
}
