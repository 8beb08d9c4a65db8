package profilebuild

import "embed"

//go:embed builtin/*.json
var builtins embed.FS

// Builtin returns the file of car, bike or foot, or nil for any other name.
func Builtin(name string) []byte {
	text, _ := builtins.ReadFile("builtin/" + name + ".json") // the only error is that there is none
	return text
}
