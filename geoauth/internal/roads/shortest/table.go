package shortest

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A table is a list of one or more nodes, whose length its reader knows. The
// table of one node is that node.
const fanOut = 4

// partSize returns how many of size > 1 nodes lie below each child but the last.
func partSize(size int) int {
	part := 1
	for part*fanOut < size {
		part *= fanOut
	}
	return part
}

func writeTable(w *hashdag.Writer, links []hashdag.Link) hashdag.Link {
	if len(links) == 1 {
		return links[0]
	}
	children := make([]hashdag.Link, 0, fanOut)
	for part := range slices.Chunk(links, partSize(len(links))) {
		children = append(children, writeTable(w, part))
	}
	return w.Add(format.KindTable, nil, children...)
}

func lookUp(r *hashdag.Reader, table hashdag.Ref, index, size int) hashdag.Ref {
	for size > 1 {
		n, part := r.Open(table, format.KindTable), partSize(size)
		table, index, size = n.Child(index/part), index%part, min(part, size-index/part*part)
	}
	return table
}
