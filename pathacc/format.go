package pathacc

import "github.com/geoauth/gisd/pathacc/hashdag"

// The parts of a head's tag.
const (
	tagRank     = 63
	tagReversed = 64
	tagWeighted = 128
)

func (h *head[P]) tag() byte {
	tag := h.rank
	if h.reversed {
		tag |= tagReversed
	}
	if h.weight != h.length {
		tag |= tagWeighted
	}
	return tag
}

func (s *Scheme[P]) appendHead(dst []byte, h *head[P]) []byte {
	dst = append(dst, h.tag())
	dst = hashdag.AppendInt(dst, h.length)
	if h.weight != h.length {
		dst = hashdag.AppendInt(dst, h.weight)
	}
	return s.Append(dst, h.property)
}

// appendBranch leaves out the length and weight of the right half. A reader knows those of the
// whole, and subtracts the left half's.
func (s *Scheme[P]) appendBranch(dst []byte, left, right *head[P]) []byte {
	dst = s.appendHead(dst, left)
	dst = append(dst, right.tag())
	return s.Append(dst, right.property)
}

func (s *Scheme[P]) readHead(f hashdag.Fields, top hashdag.Ref, p *Path[P]) hashdag.Fields {
	tag := f.Byte()
	p.scheme = s
	p.ref = top
	p.fresh = nil
	p.rank = tag & tagRank
	p.reversed = tag&tagReversed != 0
	p.length = f.Int()
	p.weight = p.length
	if tag&tagWeighted != 0 {
		p.weight = f.Int()
	}
	p.property, f = s.Read(f)
	return f
}

func (p *Path[P]) readBranch(r *hashdag.Reader, left, right *Path[P]) {
	n := r.Open(p.ref, KindBranch)
	f := p.scheme.readHead(n.Payload, n.Child(0), left)
	tag := f.Byte()
	right.scheme = p.scheme
	right.ref = n.Child(1)
	right.fresh = nil
	right.rank = tag & tagRank
	right.reversed = tag&tagReversed != 0
	right.length = p.length - left.length
	right.weight = p.weight - left.weight
	right.property, f = p.scheme.Read(f)
	if left.length < 1 || right.length < 1 || len(f) != 0 {
		r.Fail(hashdag.ErrDamaged)
	}
}

// Open returns the path that [Scheme.Build] or [Path.Save] wrote at root.
func (s *Scheme[P]) Open(r *hashdag.Reader, root hashdag.Ref) (p Path[P]) {
	if n := r.Open(root, KindPath); n.Len() > 0 {
		s.readHead(n.Payload, n.Child(0), &p)
	}
	return p
}

// OpenEmbedded returns the path whose head begins f and whose top node is top,
// and the rest of f. See [Path.SaveEmbedded].
func (s *Scheme[P]) OpenEmbedded(f hashdag.Fields, top hashdag.Ref) (p Path[P], rest hashdag.Fields) {
	rest = s.readHead(f, top, &p)
	return p, rest
}

// Save hashes and writes the nodes that updates have made since p's parts were
// opened, and returns the root for [Scheme.Open].
func (p Path[P]) Save(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
	if p.length == 0 {
		return w.Add(KindPath, nil)
	}
	payload, top := p.SaveEmbedded(make([]byte, 0, scratchSize), r, w)
	return w.Add(KindPath, payload, top)
}

// SaveEmbedded is Save without a root node, for a path inside a node of the
// caller's. It appends the path's head to that node's payload, and returns the
// top node, which must become its child. The path must not be empty.
func (p Path[P]) SaveEmbedded(payload []byte, r *hashdag.Reader, w *hashdag.Writer) ([]byte, hashdag.Link) {
	top := p.save(payload[len(payload):], r, w)
	return p.scheme.appendHead(payload, &p.head), top
}

// scratchSize is room for the payload of a branch with most properties.
const scratchSize = 128

func (p *Path[P]) save(scratch []byte, r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
	switch n := p.fresh; {
	case n == nil:
		return r.Link(p.ref)
	case n.draft != nil:
		return n.draft.Save(r, w)
	case p.length == 1:
		return hashdag.Link{Ref: p.ref, Label: n.label}
	default:
		left, right := n.left.save(scratch, r, w), n.right.save(scratch, r, w)
		return w.Add(KindBranch, p.scheme.appendBranch(scratch, &n.left.head, &n.right.head), left, right)
	}
}
