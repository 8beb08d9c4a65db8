package shortest

import (
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// TableFanOut is the most children that a node of a table has. A table is a list of
// one or more nodes, whose length its reader knows. The table of one node is that node.
const TableFanOut = 4

// TablePartSize returns how many of size > 1 nodes lie below each child but the last.
func TablePartSize(size int) int {
	part := 1
	for part*TableFanOut < size {
		part *= TableFanOut
	}
	return part
}

// tableItem returns the node at an index of a table of size nodes, unopened.
func tableItem(r *hashdag.Reader, table hashdag.Ref, index, size int) hashdag.Ref {
	for size > 1 {
		node := r.Open(table, format.KindTable)
		part := TablePartSize(size)
		child := index / part
		table = node.Child(child)
		index -= child * part
		size = min(part, size-child*part)
	}
	return table
}
