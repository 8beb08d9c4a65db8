package store

import (
	"bytes"
	"fmt"
	"io"
	"iter"
	"sync/atomic"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store/internal/pack"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Snapshot is one version under one signed digest. It is safe for concurrent use until it is released.
type Snapshot struct {
	space  *hashdag.Space
	root   hashdag.Ref
	note   []byte
	digest geoauth.Digest

	store    *Store
	manifest *manifest
	mappings mappings
	lost     []error // why each segment without a mapping has none
	refs     atomic.Int64
	kept     atomic.Bool
	replaced time.Time // when it stopped being current; guarded by store.mu
}

// Digest returns what the version's note says. The signature has not been checked.
func (s *Snapshot) Digest() geoauth.Digest { return s.digest }

// Note returns the signed digest, which the caller must not change.
func (s *Snapshot) Note() []byte { return s.note }

// Space returns the version's nodes.
func (s *Snapshot) Space() *hashdag.Space { return s.space }

// Layers yields the name and the root of each layer.
func (s *Snapshot) Layers() iter.Seq2[string, hashdag.Link] {
	return func(yield func(string, hashdag.Link) bool) {
		for _, l := range s.manifest.Layers {
			if !yield(l.Name, l.link()) {
				return
			}
		}
	}
}

// LayerSize returns the bytes in a layer's files, or 0 if there is no such layer.
func (s *Snapshot) LayerSize(name string) (size int64) {
	for layer, f := range s.manifest.segments {
		if layer == name {
			size += f.Size
		}
	}
	return size
}

// Release ends one use of the snapshot. Call it once for each time that the Store returned it.
func (s *Snapshot) Release() {
	if s.refs.Add(-1) == 0 {
		s.mappings.release()
	}
}

// acquire begins a use, unless the last one has already ended.
func (s *Snapshot) acquire() bool {
	for n := s.refs.Load(); n > 0; n = s.refs.Load() {
		if s.refs.CompareAndSwap(n, n+1) {
			return true
		}
	}
	return false
}

// A mapping is a segment in memory, shared by the snapshots and the transaction that use it.
type mapping struct {
	segment *hashdag.Segment
	data    []byte
	unmap   func() // nil for a segment on the heap
	refs    atomic.Int64
	packer  pack.Packer
}

func newMapping(id uint32, data []byte, unmap func()) *mapping {
	m := &mapping{segment: hashdag.NewSegment(id, data), data: data, unmap: unmap}
	m.refs.Store(1)
	return m
}

// mappings holds one reference to each of its values.
type mappings map[segmentFile]*mapping

// share adds the mapping that other has of f, and reports whether it had one.
func (ms mappings) share(other mappings, f segmentFile) bool {
	m := other[f]
	if m != nil {
		m.refs.Add(1)
		ms[f] = m
	}
	return m != nil
}

func (ms mappings) release() {
	for _, m := range ms {
		if m.refs.Add(-1) == 0 && m.unmap != nil {
			m.unmap()
		}
	}
}

func (ms mappings) space(more ...*hashdag.Segment) *hashdag.Space {
	for _, m := range ms {
		more = append(more, m.segment)
	}
	return hashdag.NewSpace(more...)
}

// assemble makes an unsigned snapshot of a manifest, mapping the segments that known lacks.
// It sets the root of the digest and nothing else of it. If allowLost is set, it goes on without a
// segment that is missing or cut short, and only queries of that layer fail.
func (s *Store) assemble(m *manifest, known mappings, allowLost bool) (*Snapshot, error) {
	snap := &Snapshot{store: s, manifest: m, mappings: mappings{}}
	snap.refs.Store(1)
	incomplete := map[string]bool{}
	for name, f := range m.segments {
		if snap.mappings.share(known, f) {
			continue
		}
		data, unmap, err := s.disk.Map(s.object(f.Sum), f.Size)
		if allowLost && isDamage(err) {
			snap.lost = append(snap.lost, fmt.Errorf("layer %q: %w", name, err))
			incomplete[name] = true
			continue
		} else if err != nil {
			snap.Release()
			return nil, fmt.Errorf("layer %q: %w", name, err)
		}
		snap.mappings[f] = newMapping(f.ID, data, unmap)
	}
	var sink directorySink
	w := hashdag.NewWriter(&sink)
	layers := make(map[string]hashdag.Link, len(m.Layers))
	for _, l := range m.Layers {
		layers[l.Name] = l.link()
		if incomplete[l.Name] {
			layers[l.Name] = w.Stub(l.link().Label) // the proofs of other layers need its label
		}
	}
	root := layerbuild.Directory(w, layers)
	if err := w.Close(); err != nil {
		snap.Release()
		return nil, err
	}
	snap.space = snap.mappings.space(hashdag.NewSegment(directoryID, sink.Bytes()))
	snap.root = root.Ref
	snap.digest.Root = root.Label
	return snap, nil
}

type directorySink struct{ bytes.Buffer }

func (d *directorySink) Create() (uint32, io.WriteCloser, error) { return directoryID, d, nil }
func (d *directorySink) Close() error                            { return nil }
