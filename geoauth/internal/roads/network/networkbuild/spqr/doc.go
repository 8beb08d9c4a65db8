// Package spqr divides a multigraph into its blocks, and each block into the
// nodes of its SPQR tree, in linear time and without recursion.
//
// # An example
//
// The diagonals of this graph cross without meeting:
//
//	4 ----- 5 ----- 6
//	|       |
//	0 ----- 1
//	| \   / |
//	|   X   |
//	| /   \ |
//	2 ----- 3
//
// Losing vertex 5 parts 6 from the rest, so there are two blocks: the bridge 5-6,
// and all the other edges.
//
// No one vertex divides the larger block, but 0 and 1 together do. They are a split
// pair, with three parts between them: the way round by 4 and 5, the edge 0-1, and
// the square below. Each part of several edges becomes a node, whose skeleton has a
// virtual edge (dotted) in place of the rest of the block:
//
//	 S-node            pair            R-node
//
//	4 ----- 5       0 . . . 1        0 . . . 1
//	|       |       0 ----- 1        | \   / |
//	0 . . . 1       0 . . . 1        |   X   |
//	                                 | /   \ |
//	                                 2 ----- 3
//
// The SPQR tree joins the pair to both nodes. An S-node is a cycle. An R-node is
// rigid: no two vertices divide it. A pair with three or more parts is a P-node.
// Single edges, the Q-nodes, are not kept as nodes.
//
// Three routes that share only their ends join two vertices just if these lie in
// one R-node or are a P-node (Theorem 6 of Goodrich, Tamassia and Triandopoulos).
// So 0 and 3 are triconnected, and 0 and 5 are not.
//
// # The steps
//
//  1. blocks.go finds the blocks by one depth-first search.
//  2. palm.go searches a block again, and orders and numbers it for the next step.
//  3. split.go cuts it at split pairs, into triangles and rigid graphs. Above, that
//     gives the R-node and two triangles, which share a diagonal of 0-4-5-1.
//  4. assemble.go joins such triangles into cycles, and drops those diagonals.
package spqr
