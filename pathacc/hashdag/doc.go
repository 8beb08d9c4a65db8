// Package hashdag stores a directed acyclic graph of immutable, hashed nodes
// and proves walks over it. It is the hashing scheme of Goodrich, Tamassia and
// Triandopoulos (Definition 2.3).
//
// A query is a deterministic function that opens nodes through a [Reader].
// On a mirror, [Space.Prove] runs it and records what it opened. For a user,
// [Verify] checks that record against a trusted root label and runs the same
// function again. The function only ever sees nodes that hash to the root, so
// it reaches the result that it would reach on the whole graph, or fails.
//
// # Labels
//
// A node has a kind, a payload and an ordered list of children. Its label is
//
//	SHA-256(kind ‖ uvarint(len(payload)) ‖ payload ‖ label of each child)
//
// # Proofs
//
// A proof is the byte 1 (the format's version), a uvarint count of hints, each
// hint as a uvarint length and its bytes, and then a program for a stack
// machine that runs to the last byte and leaves only the root. Every uvarint
// has its shortest form. Each step begins with a uvarint:
//
//	0     32 bytes follow: push a pruned node with that label
//	1     a uvarint i follows: push node i again, counting from 0 the nodes
//	      made so far, pruned or not
//	2+2c  a kind, a uvarint length and a payload follow: pop c children (the
//	      last child is on top) and push their parent
//	3+2c  the same, but a kind and a uvarint i follow: the payload is omitted,
//	      being the i-th of those that travel beside the proof
//
// The walk must open every node that is not pruned, take every omitted payload
// and use every hint.
//
// # Segments
//
// Nodes are stored in segments, children before parents. A segment begins with
// "hashdag\x01". A node is its label, its kind, uvarint(len(payload)),
// uvarint(4·children + mode), the children's positions and the payload.
// Positions are little-endian. In mode 0 each is a 32-bit offset in the same
// segment. In mode 1 the uvarint id of one other segment comes first, and an
// offset with its top bit set lies there. In mode 2 each is a 64-bit [Ref].
// A child always has a smaller Ref than its parent, so walks end even in a
// damaged segment.
package hashdag
