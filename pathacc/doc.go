// Package pathacc is the path hash accumulator of Goodrich, Tamassia and
// Triandopoulos (section 3): an authenticated sequence, each of whose subpaths
// has a property that follows from the properties of its parts.
//
// A [Path] is an immutable value. Its methods open stored nodes through a
// [hashdag.Reader], so one query serves the source, a mirror that proves it and
// a user who verifies it. Updates return new paths and leave the old readable.
//
// The leaves are the caller's own nodes. This package hashes their labels and
// their properties, and never opens them.
//
// # Balance
//
// A path is a globally biased 2-3 tree (Bent, Sleator and Tarjan, "Biased
// search trees", 1985), with each node of three children stored as two branches
// of one rank. A leaf of weight w has rank ⌊log₂ w⌋, and a node's rank exceeds
// its children's. A child is minor if it is more than one rank below its parent,
// and then the leaves on either side of it are at most one rank below that
// parent. So in a path of weight W a leaf lies under at most 2·log₂(W/w) + 4
// branches, and every bound in this package holds in the worst case.
//
// # Format
//
// Whoever links to a subpath hashes its head:
//
//	tag       a byte: the rank, plus 64 if the subpath is to be read backwards,
//	          plus 128 if its weight differs from its length
//	length    a uvarint, the number of leaves
//	weight    a uvarint, only if the tag has 128
//	property  as the [Scheme] writes it, already reversed if the tag has 64
//
// A subpath of length 1 is the caller's node. A longer one is a branch (kind 1)
// with two children. Its payload is the head of the first, then the tag and the
// property of the second, whose length and weight follow by subtraction. A
// whole path (kind 2) has a head and one child, or neither if it is empty.
package pathacc
