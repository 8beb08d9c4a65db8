// Package pack writes and reads packs, the form in which a store's files travel to a mirror.
// docs/packs.md specifies it.
//
// A segment is cut into parts of [PartSize] bytes, and each part has a pack of its own. The pack leaves out
// the labels of nodes, which the mirror computes, and writes links as small differences. A node that
// resembles one which the mirror has, its model, is written as the difference from that. What remains is
// sorted by the kind of node, so that like stands beside like, and compressed with zstd.
//
// Nothing authenticates a pack. [Unpack] takes time and memory in proportion to the size of a part, whatever
// it is given, and its caller holds the result to the signed hash.
package pack
