// Package forest authenticates the paths of a changing forest, for any property
// that [pathacc] can accumulate. It is Theorems 2 and 3 of Goodrich, Tamassia
// and Triandopoulos.
//
// Each tree is cut into solid paths, which run towards its root. The solid paths
// that hang from one vertex form its dashed path, and those that hold the roots
// form the root path. All are accumulators biased by their number of vertices.
// No dashed child holds more than half of its parent's subtree, so after every
// update every vertex lies O(log n) nodes below the forest's root. An update
// splits and concatenates O(log n) paths, each near a leaf on its way.
//
// Only vertices carry properties. To give an edge one, make it a vertex between
// its two ends. A vertex has no direction, so the scheme's Reverse must leave the
// property of a single vertex as it is.
//
// A mirror finds the way to a vertex with [hashdag.Reader.Parents]. So write the
// versions of one forest in their order, and expect the first query on a segment
// to scan it.
//
// # Example
//
// Take a tree of five vertices with the root a, and a vertex f on its own. Build
// makes the edge to each vertex's largest child solid (║), and the others dashed:
//
//	a ╌╌ c      root path     [ (d b a)  (f) ]
//	║                              │ │
//	b ╌╌ e      dashed paths       │ └─ [ (c) ]
//	║                              └─── [ (e) ]
//	d      f
//
// On the right is how that is stored, with each solid path in round brackets.
// In (d b a), d weighs 1, and b and a weigh 2: each counts what hangs from it.
//
// To prove the path from e to c, a walk goes down from the root path to each.
// Both ways enter (d b a), so the two are connected. One leaves it at b and the
// other at a, so the path is (e), then the part b a, then (c). Its property is
// joined from those three pieces, without a visit to the vertices within them.
//
// # Format
//
// The forest (kind 24) has two whole paths as children: the ids, then the root
// path. Root and dashed paths have an empty property. Each of their leaves
// (kind 27) embeds a solid path: its payload is the head, and its child the top.
//
// A leaf of a solid path is a vertex (kind 25) if its weight is 1: the id as a
// uvarint and then the data, with the link, if any, as child. Otherwise it is a
// fork (kind 26), whose payload is the head of the dashed path and whose
// children are the vertex and the top of that path.
//
// The path of ids proves a vertex missing. Its property is the first id, as a
// uvarint. A leaf (kind 28) has vertices as children, and holds their increasing
// ids as uvarints, each but the first as the difference from the one before.
//
// Each search for a vertex takes one hint. It is empty if the vertex is missing.
// Otherwise it has a bit for each branch on the way down (1 for the second half,
// as the path is read) and for each fork (1 for the dashed path), then a last 1,
// packed from the low bit of the first byte into as few bytes as hold them.
package forest
