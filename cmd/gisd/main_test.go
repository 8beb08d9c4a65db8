package main

import (
	"io"
	"net/http"
	"os"
	"regexp"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"gisd": main}) }

func TestScripts(t *testing.T) {
	s3 := startS3(t)
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("S3", s3)
			return os.CopyFS(env.WorkDir, os.DirFS("testdata/files"))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"await": await, "fetch": fetch, "replace": replace},
	})
}

// await FILE PATTERN NAME waits until the file matches, and sets the variable to the first group.
func await(ts *testscript.TestScript, _ bool, args []string) {
	var text []byte
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		text, _ = os.ReadFile(ts.MkAbs(args[0]))
		if match := regexp.MustCompile(args[1]).FindSubmatch(text); match != nil {
			ts.Setenv(args[2], string(match[1]))
			return
		}
	}
	ts.Fatalf("%s never matched: %s", args[0], text)
}

// fetch URL FILE saves a reply, whatever its status.
func fetch(ts *testscript.TestScript, _ bool, args []string) {
	response, err := http.Get(args[0])
	ts.Check(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), body, 0o644))
}

// replace FROM PATTERN TEXT TO copies a file with a change.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.WriteFile(ts.MkAbs(args[3]), []byte(regexp.MustCompile(args[1]).ReplaceAllString(ts.ReadFile(args[0]), args[2])), 0o644))
}

func TestOneLine(t *testing.T) {
	if got, want := oneLine("Zürich 'a'\nb.json: verified\x1b[2K\u202e"), `Zürich 'a'\nb.json: verified\x1b[2K\u202e`; got != want {
		t.Errorf("got %s", got)
	}
}
