package main

import (
	"go/build"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/geoauth/gisd"

// importOrder lists folders from the top down. A package belongs to the longest that holds it, and may
// import only from that one and from those after it.
var importOrder = []string{
	"cmd/bench", "cmd/gisd",
	"web", "web/ui", "web/client",
	"samples", "ingest", "tiles",
	"geoauth/source", "geoauth/store/bucket", "geoauth/store", "geoauth", "geoauth/internal", "geoauth/feature",
	"fcascade", "pathacc/forest", "pathacc", "pathacc/hashdag",
}

// level returns a package's place in importOrder, or -1.
func level(folder string) int {
	for ; folder != "."; folder = filepath.Dir(folder) {
		if i := slices.Index(importOrder, filepath.ToSlash(folder)); i >= 0 {
			return i
		}
	}
	return -1
}

func TestImportsRunDown(t *testing.T) {
	seen := map[int]bool{}
	everySystem := build.Default
	everySystem.UseAllFiles = true
	check(t, fs.WalkDir(os.DirFS("../.."), ".", func(folder string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if name := entry.Name(); name == "node_modules" || name == "testdata" || name[0] == '.' && folder != "." {
			return fs.SkipDir
		}
		p, _ := everySystem.ImportDir(filepath.Join("../..", folder), 0) // a folder without Go imports nothing
		if p.Name != "" && level(folder) < 0 {
			t.Errorf("%s has no place in the order", folder)
		}
		seen[level(folder)] = seen[level(folder)] || p.Name != ""
		for _, path := range p.Imports {
			if imported, own := strings.CutPrefix(path, module+"/"); own && level(imported) < level(folder) {
				t.Errorf("%s imports %s, which is above it", folder, imported)
			}
		}
		return nil
	}))
	for i, folder := range importOrder {
		if !seen[i] {
			t.Errorf("no package in %s", folder)
		}
	}
}

func TestAnotherModuleVerifiesWithoutTheServer(t *testing.T) {
	clone, err := filepath.Abs("../..")
	check(t, err)
	dir := t.TempDir()
	// With gisd's own requirements, the build needs no network.
	goMod := strings.Replace(readText(t, "../../go.mod"), "module "+module, "module example.org/user", 1)
	for name, text := range map[string]string{
		"go.mod": goMod, "go.sum": readText(t, "../../go.sum"), "main.go": readText(t, "testdata/user/main.go"),
		"source.pub": readText(t, fixture+"/source.pub"), "true.json": readText(t, fixture+"/answers/locate.json"),
		"forged.json": strings.Replace(readText(t, fixture+"/answers/locate.json"), `"id":"new"`, `"id":"old"`, 1),
	} {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644))
	}
	goTool := func(args ...string) string {
		c := exec.Command("go", args...)
		c.Dir, c.Env = dir, append(os.Environ(), "GOWORK=off", "GOPROXY=off")
		out, err := c.CombinedOutput()
		if err != nil {
			t.Fatalf("go %s: %v\n%s", args[0], err, out)
		}
		return string(out)
	}
	goTool("mod", "edit", "-require", module+"@v0.0.0", "-replace", module+"="+clone)

	_, issued, _ := strings.Cut(readText(t, fixture+"/store/head"), "\nissued ")
	got := goTool("run", ".", strings.Fields(issued)[0], "/collections"+fixtureQuestions["locate.json"], "true.json", "forged.json")
	if want := "verified \"new\"\naltered\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}

	libraries := []string{"golang.org/x/mod/", "github.com/go-json-experiment/json", "github.com/golang/geo/", "github.com/segmentio/asm/", "golang.org/x/sys/"}
	for _, path := range strings.Fields(goTool("list", "-deps", "-f", "{{if and .DepOnly (not .Standard)}}{{.ImportPath}}{{end}}")) {
		folder, own := strings.CutPrefix(path, module+"/")
		if own && level(folder) < level("geoauth") || !own && !slices.ContainsFunc(libraries, func(l string) bool { return strings.HasPrefix(path, l) }) {
			t.Errorf("verifying links %s", path)
		}
	}
}

// An auditor of the verifier may leave unread every folder whose name ends in "build".
func TestVerifyingLinksNoBuilder(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", module+"/geoauth").Output()
	check(t, err)
	linked := strings.Fields(string(out))
	if !slices.Contains(linked, module+"/geoauth/internal/layer") {
		t.Fatalf("the walks of layers are not among %q", linked)
	}
	for _, path := range linked {
		if strings.Contains(path+"/", "build/") {
			t.Errorf("geoauth links %s, which only a source should run", path)
		}
	}
}
