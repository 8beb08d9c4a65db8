package pack

import (
	"bytes"
	"sync"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A node's shape is a uvarint: its number of children times nodeForms, plus one of these.
const (
	formPlain = iota // it has no model, and its payload is text
	formSame         // it has the payload of its model
	formDelta        // its payload is a delta from that of its model
	nodeForms
)

// A Part is one part of a segment, and what its nodes may refer to.
type Part struct {
	ID     uint32 // of the segment
	Size   int64  // of the segment
	Number int    // from 0
	// Layer has the segments that nodes link to. For [Unpack] it need have this one only up to the part.
	Layer Segments
	// Base has the segments that models lie in.
	Base Segments
}

// Parts returns the number of parts in a segment of the given size.
func Parts(size int64) int { return int((size + PartSize - 1) / PartSize) }

// Start returns the part's offset in its segment.
func (p Part) Start() int64 { return int64(p.Number) * PartSize }

// End returns the offset that follows the part.
func (p Part) End() int64 { return min(p.Start()+PartSize, p.Size) }

// A Packer packs the parts of one segment. The zero value is ready, and it is safe for concurrent use.
type Packer struct {
	mu     sync.Mutex
	firsts []int64 // for each part so far, the offset of the first node that begins in it or later
}

// first finds where a part's nodes begin, which only a walk from the segment's start can tell.
func (k *Packer) first(segment []byte, number int) int64 {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.firsts == nil {
		k.firsts = []int64{int64(len(segmentMagic))}
	}
	for len(k.firsts) <= number {
		at := k.firsts[len(k.firsts)-1]
		for at < int64(len(k.firsts))*PartSize {
			n, ok := parse(segment, hashdag.Ref(at))
			if !ok {
				return int64(len(segment))
			}
			at += int64(len(n.stored))
		}
		k.firsts = append(k.firsts, at)
	}
	return k.firsts[number]
}

// Pack returns the pack of a part. The nodes beneath root take their models from beneath oldRoots, which lie
// in the base, the most promising first. Each once stood in the place of root, or of one of its children.
func (k *Packer) Pack(p Part, root hashdag.Ref, oldRoots []hashdag.Ref) (packed []byte, err error) {
	err = guard(func() error {
		segment := p.Layer(p.ID)
		at := min(k.first(segment, p.Number), p.End())
		e := encoder{linker: newLinker(p.ID), base: p.Base, models: findModels(p, root, oldRoots)}
		e.before.data = segment[p.Start():at]
		for {
			n, ok := parse(segment[:p.End()], refAt(p.ID, uint32(at)))
			if !ok || !e.putNode(&n) {
				break
			}
			at += int64(len(n.stored))
		}
		e.after.data = segment[at:p.End()]
		packed, err = e.seal(segment[p.Start():p.End()])
		return err
	})
	return packed, err
}

type encoder struct {
	body
	*linker
	base     Segments
	models   map[hashdag.Ref]hashdag.Ref
	children []hashdag.Ref
	header   []byte
}

// putNode writes a node, unless its header is not the one that a reader would give it.
func (e *encoder) putNode(n *node) bool {
	kind := n.kind()
	e.children = e.children[:0]
	for i := range n.children() {
		e.children = append(e.children, n.child(i))
	}
	e.header = appendHeader(e.header[:0], e.id, kind, len(n.payload), e.children)
	if !bytes.Equal(e.header, n.stored[labelSize:len(n.stored)-len(n.payload)]) {
		return false
	}
	e.kinds.put(kind)
	c := e.columns(kind)
	form, model, stretches := e.choose(n)
	c.shapes.putInt(len(e.children)*nodeForms + form)
	switch form {
	case formPlain:
		c.shapes.putInt(len(n.payload))
		c.text.put(n.payload...)
	case formSame:
		e.putModel(c, &model)
	case formDelta:
		e.putModel(c, &model)
		c.shapes.putInt(len(n.payload))
		c.putDelta(n.payload, model.payload, stretches)
	}
	for i, child := range e.children {
		e.putLink(c, kind, &model, i, child)
	}
	e.add(n.ref, &model, e.children)
	return true
}

// choose returns the form of a node, and its model if that saves more than naming it costs.
func (e *encoder) choose(n *node) (form int, model node, stretches []stretch) {
	ref, ok := e.models[n.ref]
	if ok {
		model, ok = e.base.open(ref)
	}
	if !ok {
		return formPlain, node{}, nil
	}
	// Naming a model takes about as much as a link or two, or a few bytes of payload.
	predicted := 0
	for i, child := range e.children {
		if child == e.predict(&model, i) {
			predicted++
		}
	}
	if bytes.Equal(n.payload, model.payload) && (n.label() == model.label() || len(n.payload) >= seedSize || predicted >= 2) {
		return formSame, model, nil
	}
	// A delta takes time in proportion to the model too.
	if len(model.payload) <= 4*len(n.payload) {
		stretches, saved := findStretches(n.payload, model.payload)
		if saved > len(n.payload)/3 || predicted >= 3 {
			return formDelta, model, stretches
		}
	}
	return formPlain, node{}, nil
}

// Delta returns the pack of a file that is no segment, for a reader that has the file old.
func Delta(data, old []byte) ([]byte, error) {
	var b body
	b.kinds.put(0)
	c := b.columns(0)
	c.shapes.putInt(len(data))
	stretches, _ := findStretches(data, old)
	c.putDelta(data, old, stretches)
	return b.seal(data)
}
