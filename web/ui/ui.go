// Package ui embeds the map page. `make page` builds it into dist; without that, there is none.
package ui

import (
	"embed"
	"io/fs"
)

//go:embed all:dist
var dist embed.FS

// Built reports whether there is a page.
func Built() bool {
	_, err := fs.Stat(dist, "dist/index.html")
	return err == nil
}

// Files returns the page's files by name.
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
