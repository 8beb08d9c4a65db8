package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// The commands run as they are written, but for the port: another program may have the default one.
func TestTheReadmePublishesALayer(t *testing.T) {
	_, section, _ := strings.Cut(readText(t, "../../README.md"), "\n## Publish your own layer\n")
	section, _, _ = strings.Cut(section, "\n## ")
	blocks := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(section, -1)
	if len(blocks) != 2 {
		t.Fatalf("want a block of commands for each of two terminals, got %d", len(blocks))
	}
	// With exec, the signal reaches the server and not its shell.
	first := strings.Replace(blocks[0][1], "gisd serve", "exec gisd serve", 1)
	second := strings.ReplaceAll(blocks[1][1], defaultListen, `'"$ADDRESS"'`)
	script := filepath.Join(t.TempDir(), "readme.txtar")
	check(t, os.WriteFile(script, []byte(`[!unix] skip
env GISD_LISTEN=127.0.0.1:0
exec sh -c 'exec sh -e first 2>log' &server&
await log 'http://(\S+)\n' ADDRESS
exec sh -e second
stdout '"France"'
kill -INT server
wait server
-- first --
`+first+"-- second --\n"+second), 0o644))
	testscript.Run(t, testscript.Params{
		Files: []string{script},
		Setup: func(env *testscript.Env) error {
			return os.CopyFS(filepath.Join(env.WorkDir, "samples"), os.DirFS("../../samples"))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"await": await},
	})
}

func TestLinksLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	check(t, err)
	readme := readText(t, "../../README.md")
	for _, page := range pages {
		if !strings.Contains(readme, "](docs/"+filepath.Base(page)+") |") {
			t.Errorf("the README's table lacks %s", filepath.Base(page))
		}
	}
	link := regexp.MustCompile(`\]\(([\w./-]*)(?:#([^)]+))?\)`)
	code := regexp.MustCompile("(?s)```.*?```") // in which f[T](x) is a call
	for _, page := range append(pages, "../../README.md", "../../samples/README.md", "../../web/client/README.md") {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(readText(t, page), ""), -1) {
			target := page
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			if _, err := os.Stat(target); err != nil || match[2] != "" && !hasAnchor(readText(t, target), match[2]) {
				t.Errorf("%s: the link %s is broken", page, match[0][1:])
			}
		}
	}
}

func hasAnchor(page, anchor string) bool {
	punctuation := regexp.MustCompile(`[^\w -]`)
	for line := range strings.Lines(page) {
		heading := strings.TrimSpace(punctuation.ReplaceAllString(strings.ToLower(line), ""))
		if line[0] == '#' && strings.ReplaceAll(heading, " ", "-") == anchor {
			return true
		}
	}
	return false
}
