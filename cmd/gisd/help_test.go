package main

import (
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

// invocation finds the arguments of gisd in a line of shell.
var invocation = regexp.MustCompile(`gisd ([^|>)\n]+)`)

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	for _, command := range rootCommand().Commands() {
		examples := invocation.FindAllStringSubmatch(command.Example, -1)
		if len(examples) == 0 {
			t.Errorf("%s has no example", command.Name())
		}
		for _, example := range examples {
			c, args, err := rootCommand().Find(strings.Fields(example[1]))
			check(t, err)
			if c.Name() != command.Name() {
				t.Errorf("%q is no example of %s", example[0], command.Name())
			}
			t.Log(example[0])
			check(t, c.ParseFlags(args), c.ValidateArgs(c.Flags().Args()), c.ValidateRequiredFlags(), c.ValidateFlagGroups())
		}
	}
}

func TestTheManualHasEveryCommandAndFlag(t *testing.T) {
	manual := readText(t, "../../docs/commands.md")
	for _, c := range rootCommand().Commands() {
		if !strings.Contains(manual, "\n## "+c.Name()+"\n") {
			t.Errorf("no section on %s", c.Name())
		}
		c.Flags().VisitAll(func(f *pflag.Flag) {
			if !regexp.MustCompile("--" + f.Name + `[^\w-]`).MatchString(manual) {
				t.Errorf("nothing on %s --%s", c.Name(), f.Name)
			}
		})
	}
}

func TestTheClientHasTheSameRelease(t *testing.T) {
	var client struct{ Version string }
	check(t, json.Unmarshal([]byte(readText(t, "../../web/client/package.json")), &client))
	if client.Version != release {
		t.Errorf("the npm package is %s, and gisd is %s", client.Version, release)
	}
}

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	check(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}
