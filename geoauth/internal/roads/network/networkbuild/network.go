// Package networkbuild builds and edits the road network that package network reads.
// Only a source runs it.
//
// [Build] cuts lines into segments at their junctions (package topology), finds the blocks
// and their SPQR trees (package spqr), and writes the indexes and the three forests.
// [Edit] keeps them all as roads come and go.
package networkbuild

import (
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// writeNetwork writes a network's node. The hierarchy may be zero.
func writeNetwork(w *hashdag.Writer, next network.Counters, parts [network.PartCount]hashdag.Link, hierarchy hashdag.Link) hashdag.Link {
	children := parts[:]
	if hierarchy.Ref != 0 {
		children = append(children, hierarchy)
	}
	return w.Add(format.KindNetwork, next.Append(nil), children...)
}

// WithHierarchy writes the same network with the hierarchy of its [Graph].
func WithHierarchy(r *hashdag.Reader, w *hashdag.Writer, n *network.Network, hierarchy hashdag.Link) hashdag.Link {
	var parts [network.PartCount]hashdag.Link
	for i, ref := range n.Parts {
		parts[i] = r.Link(ref)
	}
	return writeNetwork(w, n.Next, parts, hierarchy)
}
