package layerbuild

import (
	"encoding/binary"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A sharer copies nodes, except those that an older layer has already.
type sharer struct {
	r      *hashdag.Reader
	w      *hashdag.Writer
	known  map[uint64]hashdag.Ref // the older nodes, by the start of their labels
	copies map[hashdag.Ref]copied
}

type copied struct {
	to     hashdag.Ref
	shared bool
}

func labelKey(label hashdag.Label) uint64 { return binary.LittleEndian.Uint64(label[:]) }

// learn makes an older node known, and all below it.
func (s *sharer) learn(ref hashdag.Ref) {
	key := labelKey(s.r.Link(ref).Label)
	if s.known[key] != 0 {
		return
	}
	s.known[key] = ref
	n := s.r.OpenAny(ref)
	for i := range n.Len() {
		s.learn(n.Child(i))
	}
}

// copyPart copies one part of a layer, given the same part of the older layer. Either may be zero.
func (s *sharer) copyPart(part, older hashdag.Link) hashdag.Link {
	if part.Ref == 0 {
		return part
	}
	if part.Label == older.Label {
		return older
	}
	if older.Ref != 0 {
		s.learn(older.Ref)
	}
	link, _ := s.copy(part.Ref)
	return link
}

// copy returns where a node is now, and whether that is in the older layer. The nodes of a forest are
// always written again: a mirror climbs them, so each must have one parent, and two forests may have equal nodes.
func (s *sharer) copy(ref hashdag.Ref) (link hashdag.Link, shared bool) {
	link = s.r.Link(ref)
	if c, ok := s.copies[ref]; ok {
		return hashdag.Link{Ref: c.to, Label: link.Label}, c.shared
	}
	n := s.r.OpenAny(ref)
	older := s.known[labelKey(link.Label)]
	shared = older != 0 && s.r.Link(older).Label == link.Label && !format.OfForest(n.Kind)
	children := make([]hashdag.Link, n.Len())
	for i := range children {
		child, childShared := s.copy(n.Child(i))
		children[i] = child
		shared = shared && childShared
	}
	if shared {
		link.Ref = older
	} else {
		link = s.w.Add(n.Kind, n.Payload, children...)
	}
	s.copies[ref] = copied{link.Ref, shared}
	return link, shared
}
