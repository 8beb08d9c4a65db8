package xmldoc

import (
	"bytes"
	"math"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// propertyBytes is about what a property takes beside its text.
const propertyBytes = 128

// Properties collects those of one feature, whose names no schema fixes.
type Properties struct {
	doc     *Document
	out     *sink.Sink
	values  map[string][]byte
	repeats map[string]int
}

// NewProperties returns an empty set, for the feature that d is reading.
func NewProperties(d *Document, out *sink.Sink) *Properties {
	return &Properties{doc: d, out: out, values: map[string][]byte{}}
}

// Set adds a value, which is JSON. A second value of the same name is kept under a numbered one, unless it is the same.
func (p *Properties) Set(name string, value []byte) error {
	if bytes.Equal(p.values[name], value) {
		return nil
	}
	free := name
	for p.values[free] != nil {
		if p.repeats == nil {
			p.repeats = map[string]int{}
			p.out.Tally("a second property of the same name was given a number, as in name_2")
		}
		p.repeats[name]++
		free = name + "_" + strconv.Itoa(p.repeats[name]+1)
	}
	p.values[free] = value
	return p.doc.Charge(propertyBytes)
}

// SetText adds a string.
func (p *Properties) SetText(name, text string) error {
	return p.Set(name, feature.AppendString(nil, text))
}

// Read adds the text of the current element, as a type. Under a type other than text, an empty one is null,
// and one that does not fit stays text.
func (p *Properties) Read(name string, t Type) error {
	text, nested, err := p.doc.Text()
	if err != nil {
		return err
	}
	if nested {
		p.out.Tally("tags inside a text were left out, and their text was kept")
	}
	if t == Text {
		return p.SetText(name, text)
	}
	value := typed(text, t)
	if value == nil {
		p.out.Tally("a value that does not fit its declared type, or has too many digits, was kept as text")
		return p.SetText(name, text)
	}
	return p.Set(name, value)
}

// JSON returns the properties as a canonical object.
func (p *Properties) JSON() ([]byte, error) {
	object := []byte{'{'}
	for name, value := range p.values {
		if len(object) > 1 {
			object = append(object, ',')
		}
		object = feature.AppendString(object, name)
		object = append(object, ':')
		object = append(object, value...)
	}
	object = append(object, '}')
	sorted, _, err := feature.AppendCanonical(make([]byte, 0, len(object)), object)
	return sorted, err
}

// A Type is what a text stands for.
type Type int

// The types of a property.
const (
	Text Type = iota
	Number
	Boolean
)

// typed returns text as JSON of a type, or nil.
func typed(text string, t Type) []byte {
	if text == "" {
		return []byte("null")
	}
	if t == Boolean {
		truth, err := strconv.ParseBool(text)
		if err != nil {
			return nil
		}
		return strconv.AppendBool(nil, truth)
	}
	v, ok := ParseNumber(text)
	if !ok {
		return nil
	}
	const safeDigits = 15
	value := feature.AppendNumber(nil, v)
	if len(text) > safeDigits && !strings.ContainsAny(text, ".eE") && string(value) != text {
		return nil
	}
	return value
}

// ParseNumber reads a finite decimal number.
func ParseNumber(text string) (float64, bool) {
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0) && !strings.ContainsAny(text, "xX_")
}
