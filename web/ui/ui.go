// Package ui embeds the map page. `make page` builds it into dist; without that, there is none.
package ui

import "embed"

//go:embed all:dist
var dist embed.FS

// Files returns the page's files by name. They include index.html only if it was built.
func Files() map[string][]byte {
	files := map[string][]byte{}
	entries, _ := dist.ReadDir("dist") // embedded files cannot fail to be read
	for _, entry := range entries {
		if name := entry.Name(); name[0] != '.' {
			files[name], _ = dist.ReadFile("dist/" + name)
		}
	}
	return files
}
