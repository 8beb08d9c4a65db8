package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// displacedBy gives, for a flag, those that make its variable beside the point. One environment can then
// serve every command: GISD_STORE does not get in the way of `gisd publish --to`.
var displacedBy = map[string][]string{
	"store": {"to"}, "to": {"store", "key"}, "follow": {"key"}, "min-version": {"skip-to"},
	"key": {"to", "follow"}, "valid-for": {"to", "follow"}, "token-file": {"follow"}, "max-upload": {"follow"}, "memory": {"to", "follow"},
}

// companions gives, for a flag, the one without which its variable is meant for another command.
var companions = map[string]string{
	"pub": "follow", "s3-endpoint": "follow", "poll": "follow", "scrub": "follow", "token-file": "to", "min-version": "key",
	"s3-addressing": "follow", "memory": "key",
}

// readEnvironment gives each flag that is not on the command line the value of its variable, if that is
// not empty: GISD_TOKEN_FILE for --token-file.
func readEnvironment(flags *pflag.FlagSet) (err error) {
	var given []string
	flags.Visit(func(f *pflag.Flag) { given = append(given, f.Name) })
	value := func(name string) string {
		if name == "help" || slices.ContainsFunc(displacedBy[name], func(other string) bool { return slices.Contains(given, other) }) {
			return ""
		}
		return os.Getenv(variable(name))
	}
	flags.VisitAll(func(f *pflag.Flag) {
		values := []string{value(f.Name)}
		companion := flags.Lookup(companions[f.Name])
		if f.Changed || values[0] == "" || companion != nil && !companion.Changed && value(companion.Name) == "" {
			return
		}
		if f.Name == "pub" {
			values = filepath.SplitList(values[0])
		}
		for _, v := range values {
			if cause := flags.Set(f.Name, v); cause != nil {
				err = errors.Join(err, usagef("%s: %w", variable(f.Name), cause))
			}
		}
	})
	return err
}

func variable(flag string) string {
	return "GISD_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}
