package network

import (
	"errors"
	"fmt"

	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A network has three forests: spanning, blocks and SPQR. In each, a junction has the
// same even id, and other vertices have odd ones. The queries on them take junctions
// that the network has named, and ignore the direction of roads.

// JunctionID returns the id of a junction's vertex.
func JunctionID(junction int) uint64 { return 2 * uint64(junction) }

// IsJunction reports whether a vertex's id is a junction's.
func IsJunction(id uint64) bool { return id%2 == 0 }

// JunctionOf is the inverse of [JunctionID].
func JunctionOf(id uint64) int { return int(id / 2) }

// Check ends the walk on an error that a sound network cannot give.
func Check(r *hashdag.Reader, err error) {
	if err != nil {
		r.Fail(fmt.Errorf("%w: %w", hashdag.ErrDamaged, err))
	}
}

// PathIn returns the path between two junctions, or false if there is none.
func PathIn[P any](r *hashdag.Reader, f *forest.Forest[P], u, v int) (forest.Path[P], bool) {
	path, err := f.Path(JunctionID(u), JunctionID(v))
	if err != nil && !errors.Is(err, forest.ErrNotConnected) {
		Check(r, err)
	}
	return path, err == nil
}
