package hashdag

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"
)

// maxSteps bounds what a forged proof can cost before its root is known: a step
// of three bytes takes a whole node in memory.
const maxSteps = 1 << 24

var errTooLong = fmt.Errorf("%w: it has more than %d steps", ErrMalformed, maxSteps)

// Verify checks proof against a trusted root label, and only then runs walk on
// it. The walk's outcome counts only if Verify returns nil.
//
// payloads are those that the walk will [Reader.Take], in order. Checking takes
// time and memory linear in the lengths of proof and payloads. A proof of more
// than 2²⁴ steps is refused: see [CountSteps] for a tighter bound. A runtime
// panic in walk is returned as [ErrBug].
func Verify(root Label, proof []byte, payloads [][]byte, walk func(r *Reader, root Ref)) error {
	count, err := CountSteps(proof)
	if err != nil {
		return err
	}
	steps := count.Hashed + count.Pruned + count.Repeated
	if steps > maxSteps {
		return errTooLong
	}
	p := replays.Get().(*replay)
	defer p.release()
	p.proof = proof
	p.payloads = payloads
	p.nodes = slices.Grow(p.nodes, count.Hashed+count.Pruned)
	p.stack = slices.Grow(p.stack, steps)
	p.children = slices.Grow(p.children, 4*steps)
	if catch(func() { p.decode(proof) }) != nil {
		return p.cause
	}
	top := p.stack[0]
	if p.nodes[top].label != root {
		return ErrMismatch
	}
	p.reader = Reader{replay: p}
	if err := catch(func() { walk(&p.reader, refAt(1, top)) }); err != nil {
		return err
	}
	switch {
	case p.taken != len(payloads):
		return fmt.Errorf("%w: the answer holds more than the query gives", ErrMismatch)
	case p.unused != 0 || len(p.hints) != 0:
		return fmt.Errorf("%w: it holds more than the query needs", ErrMalformed)
	}
	return nil
}

// A replay is a decoded proof.
type replay struct {
	reader   Reader
	proof    []byte
	nodes    []replayed
	children []byte // of all nodes, as a segment has them in modeOwn
	stack    []uint32
	hints    Fields
	payloads [][]byte
	claimed  []bool // payloads that a node has named
	preimage []byte
	taken    int
	unused   int   // nodes still to open, plus omitted payloads still to take
	cause    error // of a failure to decode
}

type replayed struct {
	label         Label
	start, end    uint32 // of its payload in the proof, unless that omits it
	first, last   uint32 // in replay.children
	omitted       uint32 // 1 + the index of its payload
	kind          Kind   // zero if pruned
	opened, taken bool
}

var replays = sync.Pool{New: func() any { return new(replay) }}

func (p *replay) release() {
	if cap(p.nodes)+cap(p.children)+cap(p.stack)+cap(p.preimage) > 1<<20 {
		return
	}
	*p = replay{nodes: p.nodes[:0], children: p.children[:0], stack: p.stack[:0], claimed: p.claimed[:0], preimage: p.preimage}
	replays.Put(p)
}

func (p *replay) require(ok bool) {
	if !ok {
		fail(p.cause)
	}
}

func (p *replay) decode(f Fields) {
	p.cause = ErrMalformed
	p.hints, f = splitProof(f)
	p.claimed = append(p.claimed, make([]bool, len(p.payloads))...)
	for len(f) > 0 {
		top := len(p.nodes)
		switch step := f.Int(); step {
		case stepPruned:
			p.nodes = append(p.nodes, replayed{label: Label(f.Bytes(len(Label{})))})
		case stepAgain:
			top = f.Int()
			p.require(top < len(p.nodes) && p.nodes[top].kind != 0)
		default:
			p.decodeNode(&f, (step-stepNode)/2, step&1 == 1)
		}
		p.stack = append(p.stack, uint32(top))
	}
	p.require(len(p.stack) == 1)
}

func (p *replay) decodeNode(f *Fields, children int, omitted bool) {
	n := replayed{kind: Kind(f.Byte()), first: uint32(len(p.children))}
	p.require(n.kind != 0 && children <= len(p.stack))
	if omitted {
		i := f.Int()
		if i >= len(p.payloads) {
			p.cause = fmt.Errorf("%w: the answer holds less than its proof", ErrIncomplete)
			fail(p.cause)
		}
		// One node to a payload, or a short proof could demand endless hashing.
		p.require(!p.claimed[i])
		p.claimed[i] = true
		n.omitted = uint32(i + 1)
		p.unused++
	} else {
		payload := f.Bytes(f.Int())
		n.end = uint32(len(p.proof) - len(*f))
		n.start = n.end - uint32(len(payload))
	}
	base := len(p.stack) - children
	for _, child := range p.stack[base:] {
		p.children = binary.LittleEndian.AppendUint32(p.children, child)
	}
	n.label = p.hash(n.kind, p.payload(&n), p.stack[base:])
	n.last = uint32(len(p.children))
	p.nodes = append(p.nodes, n)
	p.stack = p.stack[:base]
	p.unused++
}

func (p *replay) payload(n *replayed) []byte {
	if n.omitted != 0 {
		return p.payloads[n.omitted-1]
	}
	return p.proof[n.start:n.end:n.end]
}

// hash returns a node's label. A large node is hashed piece by piece, since two bytes of a proof
// can add a whole label to it.
func (p *replay) hash(kind Kind, payload []byte, children []uint32) Label {
	const large = 64 << 10
	if len(payload)+len(children)*len(Label{}) < large {
		p.preimage = appendPreimage(p.preimage[:0], kind, payload)
		for _, child := range children {
			p.preimage = append(p.preimage, p.nodes[child].label[:]...)
		}
		return sha256.Sum256(p.preimage)
	}
	h := sha256.New()
	h.Write(AppendInt([]byte{byte(kind)}, len(payload)))
	h.Write(payload)
	for _, child := range children {
		h.Write(p.nodes[child].label[:])
	}
	return Label(h.Sum(nil))
}

func (p *replay) open(ref Ref, into *Node) {
	n := &p.nodes[ref.offset()]
	if n.kind == 0 {
		fail(ErrIncomplete)
	}
	if !n.opened {
		n.opened = true
		p.unused--
	}
	*into = Node{Payload: p.payload(n), children: p.children[n.first:n.last], self: ref, Kind: n.kind}
}

// take binds the next payload of the answer to a node. The first time, the node must have been
// hashed from that very payload. If it is taken again, the answer must repeat the same bytes.
func (p *replay) take(ref Ref) {
	if p.taken == len(p.payloads) {
		fail(fmt.Errorf("%w: the answer holds less than the query gives", ErrIncomplete))
	}
	n := &p.nodes[ref.offset()]
	p.taken++
	if !n.taken && int(n.omitted) == p.taken {
		n.taken = true
		p.unused--
	} else if !n.taken || !bytes.Equal(p.payload(n), p.payloads[p.taken-1]) {
		fail(fmt.Errorf("%w: the answer is not the one that the query gives", ErrMismatch))
	}
}

func (p *replay) hint() []byte {
	if len(p.hints) == 0 {
		fail(ErrIncomplete)
	}
	return p.hints.Bytes(p.hints.Int())
}
