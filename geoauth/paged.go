package geoauth

import (
	"maps"
	"slices"
	"sync"
)

// maxPagedVersions is how many versions a client remembers the root of.
const maxPagedVersions = 1024

// pagedRoots holds the root of each version from which a client has handed over a cursor. A cursor
// names only the version's number, which two stores can share.
type pagedRoots struct {
	mu    sync.Mutex
	roots map[uint64][32]byte
}

// root returns zero for a version that is not known.
func (p *pagedRoots) root(version uint64) [32]byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.roots[version]
}

func (p *pagedRoots) remember(d Digest) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.roots == nil {
		p.roots = map[uint64][32]byte{}
	}
	p.roots[d.Version] = d.Root
	if len(p.roots) > maxPagedVersions {
		delete(p.roots, slices.Min(slices.Collect(maps.Keys(p.roots))))
	}
}
