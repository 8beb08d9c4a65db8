package query

import (
	"fmt"
	"strings"

	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
)

// suggestField completes the message that there is no field of that name.
func suggestField(name string, fields []metadata.Field) string {
	const longest = 64 // which bounds the work of comparing
	wanted := []rune(strings.ToLower(name))
	best, fewest := "", 2+len(wanted)/8
	for _, field := range fields {
		if len(wanted) > longest || len(field.Name) > 4*longest {
			continue
		}
		if edits := editDistance(wanted, []rune(strings.ToLower(string(field.Name)))); edits < fewest {
			best, fewest = string(field.Name), edits
		}
	}
	switch {
	case name == cql.GeometryName:
		return "; test the geometry with S_INTERSECTS, S_DISJOINT or IS NULL"
	case name == "id":
		return "; ask for a feature by its id with items/{id}"
	case best != "":
		return fmt.Sprintf("; did you mean %q?", best)
	}
	return "; the layer's metadata lists its fields"
}

// editDistance counts the characters to add, drop, change or exchange with their neighbour, to turn a into b.
func editDistance(a, b []rune) int {
	// table[i][j] is the distance from a[:i] to b[:j].
	table := make([][]int, len(a)+1)
	for i := range table {
		table[i] = make([]int, len(b)+1)
		for j := range table[i] {
			if i == 0 || j == 0 {
				table[i][j] = i + j
				continue
			}
			change := 1
			if a[i-1] == b[j-1] {
				change = 0
			}
			table[i][j] = min(table[i-1][j]+1, table[i][j-1]+1, table[i-1][j-1]+change)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				table[i][j] = min(table[i][j], table[i-2][j-2]+1)
			}
		}
	}
	return table[len(a)][len(b)]
}
