package store

import (
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// historyOf returns the history of the layer at root, or zero. A store takes any node for a layer's root.
func historyOf(space *hashdag.Space, root hashdag.Ref) (history hashdag.Ref) {
	_ = space.Read(func(r *hashdag.Reader) { // a root that cannot be read fails the commit
		if n := r.OpenAny(root); n.Kind == format.KindLayer {
			history = layer.Open(r, root).History
		}
	})
	return history
}

// LayersWithHistory returns the names of the layers that keep their history, as the transaction has them
// so far, in order. It reads no segment, so it knows a damaged layer too.
func (tx *Tx) LayersWithHistory() (names []string) {
	for name, l := range tx.layers {
		if l.History {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// Usage returns the bytes of a layer's files, and about how many of them a rewrite of all would keep.
// It visits every live node that is not sealed.
func (s *Snapshot) Usage(name string) (total, live int64, err error) {
	l := s.manifest.layerOrNone(name)
	if l.Name == "" {
		return 0, 0, fmt.Errorf("%w: %q", ErrNoLayer, name)
	}
	// No two nodes begin within the length of a label, so a segment needs one bit for each such stretch.
	const stretch = uint32(len(hashdag.Label{}))
	seen := map[uint32][]byte{}
	for _, commit := range l.Commits {
		total += bytesOf(commit)
		if l.isSealed(commit) {
			continue
		}
		for _, f := range commit {
			seen[f.ID] = make([]byte, f.Size/int64(stretch)/8+1)
		}
	}
	reached := reached{}
	err = s.space.Read(func(r *hashdag.Reader) {
		var visit func(hashdag.Ref)
		visit = func(ref hashdag.Ref) {
			bits, at := seen[ref.Segment()], uint32(ref)/stretch
			if bits == nil {
				reached[ref.Segment()] = true
				return
			}
			if bits[at/8]>>(at%8)&1 == 1 {
				return
			}
			bits[at/8] |= 1 << (at % 8)
			n := r.OpenAny(ref)
			const header = len(hashdag.Label{}) + 3
			live += int64(header + 4*n.Len() + len(n.Payload))
			for i := range n.Len() {
				visit(n.Child(i))
			}
		}
		visit(l.Root)
	})
	for _, commit := range l.Commits {
		if reached.any(commit) {
			live += bytesOf(commit)
		}
	}
	return total, live, err
}
