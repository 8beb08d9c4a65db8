package hashdag

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
)

// A Label is the hash of a node and of everything below it.
type Label [sha256.Size]byte

// A Kind says how to read a node's payload. Zero is not a kind, and the kinds
// below 32 belong to pathacc, forest and fcascade.
type Kind uint8

// A Ref is the position of a node: a segment's id in the high half and an
// offset in the low. The zero Ref is no node. Refs differ between a mirror and
// a user, so a walk must not compare them or put them in its result.
type Ref uint64

// Segment returns the id of the segment that holds the node.
func (r Ref) Segment() uint32 { return uint32(r >> 32) }

func (r Ref) offset() uint32 { return uint32(r) }

func refAt(segment, offset uint32) Ref { return Ref(segment)<<32 | Ref(offset) }

// A Link is what a parent needs of a child. The zero Link is no node.
type Link struct {
	Ref   Ref
	Label Label
}

// How a stored node names its children.
const (
	modeOwn   = iota // all are in its own segment: four bytes of offset each
	modeOther        // some are in one other segment, and have otherBit set in their offset
	modeWide         // they are in more segments than that: a whole Ref each

	otherBit = 1 << 31
)

// A Node is an opened node.
type Node struct {
	// Payload must not be changed, and is valid as long as the Space or the
	// proof that it came from.
	Payload []byte

	children []byte
	self     Ref
	other    uint32
	Kind     Kind
	wide     bool
}

// Len returns the number of children.
func (n *Node) Len() int {
	if n.wide {
		return len(n.children) / 8
	}
	return len(n.children) / 4
}

// Child returns the position of child i.
func (n *Node) Child(i int) (child Ref) {
	if n.wide {
		child = Ref(binary.LittleEndian.Uint64(n.children[8*i:]))
	} else if child = Ref(binary.LittleEndian.Uint32(n.children[4*i:])); child < otherBit {
		child |= n.self >> 32 << 32
	} else {
		child += Ref(n.other)<<32 - otherBit
	}
	// Children are written before their parents. Requiring that keeps a damaged segment from making a cycle.
	if child >= n.self {
		fail(ErrDamaged)
	}
	return child
}

// appendPreimage appends what a label covers before the children's labels.
func appendPreimage(dst []byte, kind Kind, payload []byte) []byte {
	dst = append(dst, byte(kind))
	dst = binary.AppendUvarint(dst, uint64(len(payload)))
	return append(dst, payload...)
}

// Fields reads a payload from the front. Reading past its end ends the walk
// with [ErrDamaged].
type Fields []byte

// Bytes reads n bytes.
func (f *Fields) Bytes(n int) []byte {
	if uint(n) > uint(len(*f)) {
		fail(ErrDamaged)
	}
	b := (*f)[:n:n]
	*f = (*f)[n:]
	return b
}

// Byte reads one byte.
func (f *Fields) Byte() byte { return f.Bytes(1)[0] }

// Uvarint reads what [binary.AppendUvarint] wrote, and no longer form of it.
func (f *Fields) Uvarint() uint64 {
	if b := *f; len(b) > 0 && b[0] < 0x80 {
		*f = b[1:]
		return uint64(b[0])
	}
	v, n := binary.Uvarint(*f)
	if n <= 0 || n > 1 && (*f)[n-1] == 0 {
		fail(ErrDamaged)
	}
	*f = (*f)[n:]
	return v
}

// Int reads a uvarint that counts or numbers something.
func (f *Fields) Int() int {
	v := f.Uvarint()
	if v > min(math.MaxInt, 1<<53) {
		fail(ErrDamaged)
	}
	return int(v)
}

// Float reads what [AppendFloat] wrote.
func (f *Fields) Float() float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(f.Bytes(8)))
}

// AppendFloat appends the eight bytes of v, least significant first.
func AppendFloat(dst []byte, v float64) []byte {
	return binary.LittleEndian.AppendUint64(dst, math.Float64bits(v))
}

// AppendInt appends v, which must not be negative, for [Fields.Int].
func AppendInt(dst []byte, v int) []byte { return binary.AppendUvarint(dst, uint64(v)) }
