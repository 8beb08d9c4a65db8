// Package osm reads the roads of an OpenStreetMap file, in PBF or XML.
//
// A road is a way with the tag highway, and without area=yes. Its id is "way/N", its tags are its
// properties, and the turn restrictions from it are the property "restrictions".
//
// A file is read twice: for its roads and restrictions, and then for just the nodes that they use. So its
// elements may come in any order, and the rest of the map takes no memory.
//
// The decoder of PBF is this package's own because uploads reach it. That of paulmach/osm links C's zlib
// wherever cgo is on, inflates without a bound, and panics on a bad index in goroutines that no caller can guard.
package osm

import (
	"bytes"
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
	"github.com/geoauth/gisd/ingest/internal/xmldoc"
)

// Format reads OpenStreetMap files.
type Format struct{}

// Info implements [format.Format].
func (Format) Info() format.Info {
	return format.Info{Name: "OpenStreetMap", Extensions: []string{".pbf", ".osm"}}
}

// Recognise goes by the name of the first block, or by the root element.
func (Format) Recognise(head []byte) format.Match {
	if isPBF(head) || xmldoc.Root(head) == "osm" {
		return format.Certain
	}
	return format.No
}

func isPBF(head []byte) bool {
	return len(head) > 4 && bytes.HasPrefix(head[4:], []byte("\x0a\x09"+headerBlock))
}

// Layers returns nil: the roads are the only layer.
func (Format) Layers(*input.File) ([]string, error) { return nil, nil }

// Read implements [format.Format].
func (Format) Read(in *input.File, options format.Options, out *sink.Sink) error {
	head, err := in.Head()
	if err != nil {
		return err
	}
	scan := func(v visitor) error { return scanXML(in, options.FeatureBytes, out, v) }
	if isPBF(head) {
		scan = func(v visitor) error { return scanPBF(in, v) }
		err = in.Packed()
		if options.Encoding.Name != "" {
			out.Notice("--encoding was not used: the text of PBF is always UTF-8")
		}
	} else {
		_, err = in.ReaderAt()
	}
	if err != nil {
		return err
	}
	e := &extract{out: out, featureBytes: options.FeatureBytes, memory: in.Memory(), byID: map[int64]*road{}}
	if err := scan(visitor{way: e.addWay, relation: e.addRelation}); err != nil {
		return err
	}
	if err := e.memory.Require("joining the roads to their nodes", e.need(), "cut out a smaller region with osmium extract"); err != nil {
		return err
	}
	e.listNodes()
	if err := scan(visitor{node: e.placeNode}); err != nil {
		return err
	}
	if err := e.restrict(); err != nil {
		return err
	}
	return e.write()
}

// A visitor takes either the nodes of a file, or its ways and relations. An element is valid only during the call.
type visitor struct{ node, way, relation func(*element) error }

// An element is a node, a way or a relation.
type element struct {
	id      int64
	tags    []tag
	nodes   []int64         // of a way
	points  []feature.Point // a node's own; of a way's nodes, if the file gives them there
	members []member        // of a relation
}

type tag struct{ key, value string }

type member struct {
	id         int64
	kind, role string // kind is "node", "way" or "relation"
}

// maxParts bounds the tags, nodes and members of one element together. OpenStreetMap's own limits are far lower.
const maxParts = 1 << 20

var errManyParts = fmt.Errorf("%w: an element has more than %d tags, nodes or members; split it", report.ErrTooLarge, maxParts)

// checkSize refuses an element that has too many parts.
func (e *element) checkSize(memory report.Memory) error {
	const partBytes = 1024 // so that a list of them, as it grows, takes a tenth of the memory
	parts := len(e.tags) + len(e.nodes) + len(e.members)
	if parts > maxParts {
		return errManyParts
	}
	return memory.Require("an element with so many tags, nodes or members", partBytes*int64(parts), "split it")
}

func (e *element) reset(id int64) {
	*e = element{id: id, tags: e.tags[:0], nodes: e.nodes[:0], points: e.points[:0], members: e.members[:0]}
}

// get returns the value of a tag, or "".
func (e *element) get(key string) string {
	for _, t := range e.tags {
		if t.key == key {
			return t.value
		}
	}
	return ""
}
