package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// The script expands ${NAME} as systemd does, and no specifier: Ubuntu 22.04 has none for the folder of credentials.
func TestTheUnitStartsASource(t *testing.T) {
	line := regexp.MustCompile(`(?m)^ExecStart=/usr/local/bin/(.* --key .*)$`).FindStringSubmatch(readText(t, "../../docs/deployment.md"))
	if line == nil {
		t.Fatal("the manual has no unit for a source")
	}
	script := filepath.Join(t.TempDir(), "unit.txtar")
	check(t, os.WriteFile(script, []byte(`[!unix] skip
env GISD_LISTEN=127.0.0.1:0
env CREDENTIALS_DIRECTORY=$WORK/credentials
exec sh -c 'exec `+strings.Replace(line[1], "/var/lib/gisd", "data", 1)+` 2>log' &server&
await log 'http://(\S+)\n' ADDRESS
kill -INT server
wait server
-- credentials/token --
0123456789abcdef
-- credentials/key --
`+readText(t, "testdata/format1/source.key")), 0o644))
	testscript.Run(t, testscript.Params{
		Files: []string{script},
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"await": await},
	})
}
