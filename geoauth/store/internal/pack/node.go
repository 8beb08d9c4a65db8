package pack

import (
	"encoding/binary"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The layout of a segment, which package hashdag specifies.
const (
	segmentMagic = "hashdag\x01"
	labelSize    = len(hashdag.Label{})

	modeOwn   = 0
	modeOther = 1
	modeWide  = 2
	otherBit  = 1 << 31
)

func refAt(segment, offset uint32) hashdag.Ref { return hashdag.Ref(segment)<<32 | hashdag.Ref(offset) }

// Segments returns the content of a segment by its id, or nil if there is none.
type Segments func(id uint32) []byte

// A node is a stored node. Unlike a hashdag.Node it may be read at any offset, of any bytes.
type node struct {
	ref     hashdag.Ref
	stored  []byte // all of it, from the label to the payload
	links   []byte
	payload []byte
	other   uint32
	mode    int
}

// open reads the node at ref, and reports whether a whole one is there.
func (s Segments) open(ref hashdag.Ref) (node, bool) { return parse(s(ref.Segment()), ref) }

// parse is open for a node of the given segment.
func parse(segment []byte, ref hashdag.Ref) (n node, ok bool) {
	if uint64(uint32(ref)) >= uint64(len(segment)) {
		return node{}, false
	}
	from := segment[uint32(ref):]
	in := stream{data: from}
	in.take(uint64(labelSize) + 1)
	size := in.uvarint()
	shape := in.uvarint()
	n.ref = ref
	n.mode = int(shape & 3)
	if n.mode == modeOther {
		n.other = uint32(in.uvarint())
	}
	if shape > uint64(len(from)) {
		return node{}, false
	}
	n.links = in.take(shape / 4 * uint64(n.linkSize()))
	n.payload = in.take(size)
	n.stored = from[:len(from)-len(in.data)]
	return n, !in.failed
}

func (n *node) label() hashdag.Label { return hashdag.Label(n.stored) }
func (n *node) kind() byte           { return n.stored[labelSize] }
func (n *node) children() int        { return len(n.links) / n.linkSize() }

// end returns the position of the node that follows.
func (n *node) end() hashdag.Ref { return n.ref + hashdag.Ref(len(n.stored)) }

func (n *node) linkSize() int {
	if n.mode == modeWide {
		return 8
	}
	return 4
}

func (n *node) child(i int) hashdag.Ref {
	if n.mode == modeWide {
		return hashdag.Ref(binary.LittleEndian.Uint64(n.links[8*i:]))
	}
	at := binary.LittleEndian.Uint32(n.links[4*i:])
	if at&otherBit != 0 {
		return refAt(n.other, at&^otherBit)
	}
	return refAt(n.ref.Segment(), at)
}

// appendHeader appends what a hashdag.Writer puts between the label and the payload of a node in segment id.
func appendHeader(dst []byte, id uint32, kind byte, size int, children []hashdag.Ref) []byte {
	mode := modeOwn
	other := id
	for _, child := range children {
		if segment := child.Segment(); segment != id && segment != other {
			mode = min(mode+1, modeWide)
			other = segment
		}
	}
	dst = append(dst, kind)
	dst = hashdag.AppendInt(dst, size)
	dst = hashdag.AppendInt(dst, 4*len(children)+mode)
	if mode == modeOther {
		dst = binary.AppendUvarint(dst, uint64(other))
	}
	for _, child := range children {
		switch {
		case mode == modeWide:
			dst = binary.LittleEndian.AppendUint64(dst, uint64(child))
		case child.Segment() == id:
			dst = binary.LittleEndian.AppendUint32(dst, uint32(child))
		default:
			dst = binary.LittleEndian.AppendUint32(dst, uint32(child)|otherBit)
		}
	}
	return dst
}
