// Package locatebuild writes the index that package locate searches (Corollary 13).
//
// The paper starts from a monotone subdivision. A layer is just a list of polygons, so a
// vertical line first sweeps over it from left to right, and makes one. The line holds a
// column of slots. A slot is an edge and the gap above it, and slot 0 is the gap below
// all edges. The area that a slot's gap passes over is a region. Its cover is the set of
// polygons that it lies in. A piece is a part of an edge with one region on each side.
//
// Take one polygon P, with the corners a, b, c and d:
//
//	y
//	4       2    b    2
//	           /   \
//	2   0    a   1   c    0
//	           \   /
//	0       0    d    0
//
//	         0   2   4    x
//
// The numbers around the edges are regions. The sweep stops three times:
//
//	x   what happens                                 pieces that end
//	0   ad opens slot 1, with the cover {P};
//	    ab opens slot 2, with none
//	2   dc takes over slot 1, and bc slot 2          ad between 0 and 1; ab between 1 and 2
//	4   both slots close; c is a rim in region 0     dc between 0 and 1; bc between 1 and 2
//
// An edge is alive up to its right end but not at it, so no edge holds c. A rim records
// such a point, or a vertical edge, in the region that it touches. Where two edges
// cross they exchange slots, so the order of the regions never changes.
//
// A region's rank is its longest distance from region 0, going up through pieces. Here
// it is the region's own number. The catalog graph halves the ranks, and a piece is kept
// at the one vertex that parts its two sides:
//
//	    ad, dc
//	   /      \
//	rank 0    ab, bc
//	         /      \
//	      rank 1   rank 2
//
// A search for (1, 2) looks up x = 1 in each catalog on its way down. The point is above
// ad and below ab, so it reaches rank 1, whose cover is {P}.
package locatebuild
