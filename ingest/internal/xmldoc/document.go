// Package xmldoc walks the elements of an XML file within limits, for the formats that are XML.
//
// It opens nothing but the file: a document type is passed over, and the entities that it defines are refused.
// Names are compared without their namespaces, which files get wrong more often than they mean something by them.
package xmldoc

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

const maxDepth = 100

// An Element is a start tag.
type Element xml.StartElement

// Attribute returns the value of an attribute, or "".
func (e Element) Attribute(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// A Document is a file as it is walked. Each element that it gives out is then read by one of
// [Document.Children], [Document.Text] and [Document.Skip].
type Document struct {
	decoder *xml.Decoder
	in      *budget
	depth   int
}

// Read gives visit the root element of a file. An error names the line.
func Read(in *input.File, featureBytes int, out *sink.Sink, visit func(*Document, Element) error) error {
	text, err := open(in, out)
	if err != nil {
		return err
	}
	d := &Document{in: newBudget(text, featureBytes)}
	d.decoder = newDecoder(d.in)
	if err := d.readRoot(visit); err != nil {
		line, _ := d.decoder.InputPos()
		return text.Explain(fmt.Errorf("line %d: %w", line, err))
	}
	out.Encoding = text.Encoding()
	return nil
}

func newDecoder(r io.Reader) *xml.Decoder {
	decoder := xml.NewDecoder(r)
	decoder.Entity = xml.HTMLEntity // people write &nbsp; in descriptions
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return decoder
}

func (d *Document) readRoot(visit func(*Document, Element) error) error {
	seen := false
	for {
		token, err := d.token()
		if err == io.EOF && seen { //nolint:errorlint // a wrapped EOF is a failure, not the end
			return nil
		}
		if err != nil {
			return err
		}
		start, ok := token.(xml.StartElement)
		if !ok {
			continue
		}
		if seen {
			return fmt.Errorf("<%.40s> follows the end of the document; give each document a file of its own", start.Name.Local)
		}
		seen = true
		if err := visit(d, Element(start)); err != nil {
			return err
		}
	}
}

func (d *Document) token() (xml.Token, error) {
	if d.in.feature == "" {
		d.in.renew()
	}
	d.in.startToken(d.decoder.InputOffset())
	token, err := d.decoder.Token()
	if err != nil {
		return nil, explain(err)
	}
	switch token.(type) {
	case xml.StartElement:
		d.depth++
		if d.depth > maxDepth {
			return nil, fmt.Errorf("%w: elements are nested more than %d deep", report.ErrTooLarge, maxDepth)
		}
	case xml.EndElement:
		d.depth--
	}
	return token, nil
}

func explain(err error) error {
	syntax, ok := errors.AsType[*xml.SyntaxError](err)
	switch {
	case !ok:
		return err
	case strings.Contains(syntax.Msg, "unexpected EOF"):
		return errors.New("the file ends inside an element; it is incomplete")
	case strings.Contains(syntax.Msg, "invalid UTF-8"):
		return errors.New("the text is not UTF-8 here; name its encoding with --encoding")
	case strings.Contains(syntax.Msg, "entity"):
		return fmt.Errorf("%.100s; write a plain & as &amp; (entities that a file defines are not read)", syntax.Msg)
	}
	return fmt.Errorf("the XML is broken: %.200s", syntax.Msg)
}

// Children gives visit each child of the current element.
func (d *Document) Children(visit func(Element) error) error {
	for {
		token, err := d.token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := visit(Element(token)); err != nil {
				return err
			}
		case xml.EndElement:
			return nil
		}
	}
}

// Skip passes over the current element.
func (d *Document) Skip() error {
	return d.Children(func(Element) error { return d.Skip() })
}

// Text returns the text of the current element and of those in it, trimmed. nested says that there were such.
func (d *Document) Text() (text string, nested bool, err error) {
	var joined []byte
	for depth := d.depth; d.depth >= depth; {
		token, err := d.token()
		if err != nil {
			return "", false, err
		}
		switch token := token.(type) {
		case xml.CharData:
			joined = append(joined, token...)
		case xml.StartElement:
			nested = true
		}
		if len(joined) > d.in.most {
			return "", false, d.in.exceeded()
		}
	}
	return string(bytes.TrimFunc(joined, unicode.IsSpace)), nested, nil
}

// Feature runs read on an element, and holds all the text that it passes, and all that it charges, to the limit on one feature.
func (d *Document) Feature(e Element, read func() error) error {
	d.in.renew()
	d.in.feature = e.Name.Local
	if err := read(); err != nil {
		return err
	}
	d.in.feature = ""
	return nil
}

// Charge counts memory that a short text takes, such as an empty geometry, towards the limit on the feature.
func (d *Document) Charge(size int) error {
	d.in.left -= size
	if d.in.left < 0 {
		return d.in.exceeded()
	}
	return nil
}

// Leaves gives visit the name and text of each element in the current one, at any depth, that has text of its own.
// name is that of the current element.
func (d *Document) Leaves(name string, visit func(name, text string) error) error {
	var text []byte
	for {
		token, err := d.token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.CharData:
			text = append(text, token...)
		case xml.StartElement:
			if err := d.Leaves(token.Name.Local, visit); err != nil {
				return err
			}
		case xml.EndElement:
			text = bytes.TrimSpace(text)
			if len(text) == 0 {
				return nil
			}
			return visit(name, string(text))
		}
	}
}
