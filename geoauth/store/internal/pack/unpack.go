package pack

import (
	"crypto/sha256"
	"hash/crc32"
	"slices"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Unpack returns the bytes of a part, from a pack that may be hostile.
func Unpack(packed []byte, p Part) ([]byte, error) {
	size := int(p.End() - p.Start())
	b, checksum, err := unseal(packed, size)
	if err != nil {
		return nil, err
	}
	d := decoder{body: b, linker: newLinker(p.ID), part: p, out: make([]byte, 0, size)}
	if err := guard(d.decode); err != nil {
		return nil, err
	}
	if len(d.out) != size || crc32.Checksum(d.out, castagnoli) != checksum {
		return nil, ErrMalformed
	}
	return d.out, nil
}

type decoder struct {
	*body
	*linker
	part     Part
	out      []byte // its capacity is the part's size
	children []hashdag.Ref
	header   []byte
	preimage []byte
}

func (d *decoder) room() int { return cap(d.out) - len(d.out) }

func (d *decoder) decode() error {
	if len(d.before.data)+len(d.after.data) > d.room() {
		return ErrMalformed
	}
	d.out = append(d.out, d.before.data...)
	for _, kind := range d.kinds.data {
		if !d.takeNode(kind) {
			return ErrMalformed
		}
	}
	d.out = append(d.out, d.after.data...)
	return nil
}

// takeNode appends the next node to out, and reports whether it could be read and had room.
func (d *decoder) takeNode(kind byte) bool {
	c := d.columns(kind)
	shape := c.shapes.uvarint()
	form, count := shape%nodeForms, shape/nodeForms
	var model node
	if form != formPlain {
		var ok bool
		if model, ok = d.takeModel(c, kind, d.part.Base); !ok {
			return false
		}
	}
	size := uint64(len(model.payload))
	if form != formSame {
		size = c.shapes.uvarint()
	}
	if c.shapes.failed || count > uint64(d.room()/4) || size > uint64(d.room()) {
		return false
	}
	d.children = d.children[:0]
	for i := range int(count) {
		d.children = append(d.children, d.takeLink(c, kind, &model, i))
	}
	d.header = appendHeader(d.header[:0], d.id, kind, int(size), d.children)
	total := labelSize + len(d.header) + int(size)
	if total > d.room() {
		return false
	}
	stored := d.out[len(d.out):][:total]
	copy(stored[labelSize:], d.header)
	payload := stored[labelSize+len(d.header):]
	switch form {
	case formPlain:
		copy(payload, c.text.take(size))
	case formSame:
		copy(payload, model.payload)
	case formDelta:
		if !c.takeDelta(payload, model.payload) {
			return false
		}
	}
	label, ok := d.hash(kind, payload)
	copy(stored, label[:])
	d.add(refAt(d.id, uint32(d.part.Start())+uint32(len(d.out))), &model, d.children)
	d.out = d.out[:len(d.out)+total]
	return ok && !c.text.failed
}

// hash returns the label of a node with d.children, and whether they all exist.
func (d *decoder) hash(kind byte, payload []byte) (hashdag.Label, bool) {
	b := slices.Grow(d.preimage[:0], len(payload)+len(d.children)*labelSize)
	b = append(b, kind)
	b = hashdag.AppendInt(b, len(payload))
	b = append(b, payload...)
	for _, child := range d.children {
		var ok bool
		if b, ok = d.appendLabel(b, child); !ok {
			return hashdag.Label{}, false
		}
	}
	d.preimage = b
	return sha256.Sum256(b), true
}

// appendLabel appends the label at ref, which may begin before the part and end within it.
func (d *decoder) appendLabel(dst []byte, ref hashdag.Ref) ([]byte, bool) {
	from := int64(uint32(ref))
	to := from + int64(labelSize)
	var inside []byte
	if start := d.part.Start(); ref.Segment() == d.id && to > start {
		if to > start+int64(len(d.out)) {
			return dst, false
		}
		inside = d.out[max(from-start, 0) : to-start]
		to = start
	}
	if from < to {
		segment := d.part.Layer(ref.Segment())
		if to > int64(len(segment)) {
			return dst, false
		}
		dst = append(dst, segment[from:to]...)
	}
	return append(dst, inside...), true
}

// Patch returns the file that [Delta] packed, which may have up to limit bytes. The pack may be hostile.
func Patch(packed, old []byte, limit int) ([]byte, error) {
	b, checksum, err := unseal(packed, limit)
	if err != nil {
		return nil, err
	}
	c := b.columns(0)
	size := c.shapes.uvarint()
	if size > uint64(limit) {
		return nil, ErrMalformed
	}
	data := make([]byte, size)
	if !c.takeDelta(data, old) || crc32.Checksum(data, castagnoli) != checksum {
		return nil, ErrMalformed
	}
	return data, nil
}
