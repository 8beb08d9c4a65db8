package osm

import (
	"cmp"
	"fmt"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/report"
)

// The numbers of fields in a block of data, in its groups, and in their elements.
const (
	blockStrings     = 1
	blockGroup       = 2
	blockGranularity = 17
	blockLatOffset   = 19
	blockLonOffset   = 20

	groupNode       = 1
	groupDenseNodes = 2
	groupWay        = 3
	groupRelation   = 4

	elementID     = 1
	elementKeys   = 2
	elementValues = 3

	nodeLat   = 8
	nodeLon   = 9
	denseTags = 10

	wayNodes = 8
	wayLats  = 9
	wayLons  = 10

	relationRoles = 8
	relationIDs   = 9
	relationKinds = 10
)

// maxStrings bounds a block's table of strings, in which an entry takes eight times its bytes in memory.
const maxStrings = 1 << 22

// stringBytes is the memory that each entry calls for, so that the table takes an eighth of it at most.
const stringBytes = 256

// A block gives its elements to a visitor. Lists of ids and of coordinates hold each one's difference from the one before.
type block struct {
	visitor
	cursor
	memory                            report.Memory
	strings                           []string
	granularity, lonOffset, latOffset int64 // in nanodegrees
	element                           element
}

func (b *block) read(data []byte) error {
	b.strings = b.strings[:0]
	b.granularity = 100
	b.lonOffset, b.latOffset = 0, 0
	if err := cmp.Or(eachField(data, b.readSetting), b.err); err != nil {
		return err
	}
	return eachField(data, func(number protowire.Number, group []byte) error {
		if number != blockGroup {
			return nil
		}
		return eachField(group, b.readElement)
	})
}

func (b *block) readSetting(number protowire.Number, value []byte) error {
	switch number {
	case blockStrings:
		return eachField(value, func(_ protowire.Number, text []byte) error {
			if len(b.strings) == maxStrings {
				return fmt.Errorf("%w: it has more than %d strings; %s", report.ErrTooLarge, maxStrings, rewrite)
			}
			b.strings = append(b.strings, string(text))
			return b.memory.Require("its table of strings", stringBytes*int64(len(b.strings)), rewrite)
		})
	case blockGranularity:
		b.granularity = int64(b.unsigned(&value))
	case blockLonOffset:
		b.lonOffset = int64(b.unsigned(&value))
	case blockLatOffset:
		b.latOffset = int64(b.unsigned(&value))
	}
	return nil
}

func (b *block) readElement(number protowire.Number, data []byte) error {
	var read func(*message) error
	switch {
	case number == groupNode && b.node != nil:
		read = b.readNode
	case number == groupDenseNodes && b.node != nil:
		read = b.readDenseNodes
	case number == groupWay && b.way != nil:
		read = b.readWay
	case number == groupRelation && b.relation != nil:
		read = b.readRelation
	default:
		return nil
	}
	var m message
	if err := m.read(data); err != nil {
		return err
	}
	return read(&m)
}

func (b *block) text(index uint64) string {
	if index >= uint64(len(b.strings)) {
		b.err = errDamaged
		return ""
	}
	return b.strings[index]
}

// point divides, since that gives the float nearest to the decimal number, which is what XML gives.
func (b *block) point(lon, lat int64) feature.Point {
	return feature.Point{X: float64(b.lonOffset+b.granularity*lon) / 1e9, Y: float64(b.latOffset+b.granularity*lat) / 1e9}
}

// more reports whether the element goes on with a list.
func (b *block) more(list []byte) bool {
	if err := b.element.checkSize(b.memory); err != nil {
		b.err = err
	}
	return b.err == nil && len(list) > 0
}

func (b *block) begin(id int64, m *message) *element {
	e := &b.element
	e.reset(id)
	for b.more(m[elementKeys]) {
		e.tags = append(e.tags, tag{b.text(b.unsigned(&m[elementKeys])), b.text(b.unsigned(&m[elementValues]))})
	}
	return e
}

// finish hands over the element if it was sound, and the lists that it was read from are used up.
func (b *block) finish(visit func(*element) error, lists ...[]byte) error {
	if b.err == nil {
		b.ended(lists...)
	}
	if b.err != nil {
		return b.err
	}
	return visit(&b.element)
}

func (b *block) readNode(m *message) error {
	e := b.begin(b.signed(&m[elementID]), m)
	e.points = append(e.points, b.point(b.signed(&m[nodeLon]), b.signed(&m[nodeLat])))
	return b.finish(b.node, m[elementValues])
}

func (b *block) readDenseNodes(m *message) error {
	e := &b.element
	var id, lon, lat int64
	for len(m[elementID]) > 0 {
		id += b.signed(&m[elementID])
		lon += b.signed(&m[nodeLon])
		lat += b.signed(&m[nodeLat])
		e.reset(id)
		e.points = append(e.points, b.point(lon, lat))
		for b.more(m[denseTags]) {
			key := b.unsigned(&m[denseTags])
			if key == 0 { // ends the tags of one node
				break
			}
			e.tags = append(e.tags, tag{b.text(key), b.text(b.unsigned(&m[denseTags]))})
		}
		if err := b.finish(b.node); err != nil {
			return err
		}
	}
	b.ended(m[nodeLon], m[nodeLat], m[denseTags])
	return b.err
}

func (b *block) readWay(m *message) error {
	e := b.begin(int64(b.unsigned(&m[elementID])), m)
	located := len(m[wayLons]) > 0
	var id, lon, lat int64
	for b.more(m[wayNodes]) {
		id += b.signed(&m[wayNodes])
		e.nodes = append(e.nodes, id)
		if located {
			lon += b.signed(&m[wayLons])
			lat += b.signed(&m[wayLats])
			e.points = append(e.points, b.point(lon, lat))
		}
	}
	return b.finish(b.way, m[elementValues], m[wayLons], m[wayLats])
}

func (b *block) readRelation(m *message) error {
	kinds := [...]string{"node", "way", "relation"}
	e := b.begin(int64(b.unsigned(&m[elementID])), m)
	var id int64
	for b.more(m[relationIDs]) {
		id += b.signed(&m[relationIDs])
		kind := b.unsigned(&m[relationKinds])
		if kind >= uint64(len(kinds)) {
			return errDamaged
		}
		e.members = append(e.members, member{id, kinds[kind], b.text(b.unsigned(&m[relationRoles]))})
	}
	return b.finish(b.relation, m[elementValues], m[relationKinds], m[relationRoles])
}
