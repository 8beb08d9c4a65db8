package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// needs says in plain words what is missing, if a command has no argument.
func needs(what string, check cobra.PositionalArgs) cobra.PositionalArgs {
	return func(c *cobra.Command, args []string) error {
		if len(args) == 0 {
			return usagef("%s needs %s", c.Name(), what)
		}
		return check(c, args)
	}
}

// checkFlags names a flag that is missing, before cobra does so in its own terms.
func checkFlags(c *cobra.Command) (err error) {
	flags := c.Flags()
	flags.VisitAll(func(f *pflag.Flag) {
		if _, required := f.Annotations[cobra.BashCompOneRequiredFlag]; required && !f.Changed && err == nil {
			err = missingFlag(f)
		}
	})
	if err != nil || flags.Lookup("to") == nil || flags.Lookup("store") == nil {
		return err
	}
	// The command writes to a store, or to a running source.
	given := flags.Changed
	switch {
	case given("store") && given("to"):
		return usagef("--store and --to exclude each other: write to a folder, or to a running source")
	case given("store") && !given("key"):
		return missingFlag(flags.Lookup("key"))
	case given("to") && !given("token-file"):
		return missingFlag(flags.Lookup("token-file"))
	case !given("store") && !given("to"):
		return usagef("--store is missing: name the store's folder with --store DIR --key KEY, or a running source with --to URL --token-file FILE")
	}
	return nil
}

func missingFlag(f *pflag.Flag) error {
	placeholder, usage := pflag.UnquoteUsage(f)
	usage, _, _ = strings.Cut(usage, ";")
	usage = strings.NewReplacer(", "+placeholder, "", placeholder, strings.ToLower(placeholder)).Replace(usage)
	return usagef("--%s is missing: add --%[1]s %s (%s), or set %s", f.Name, placeholder, usage, variable(f.Name))
}

// mistyped rewords the error of a command line that names no command.
func mistyped(root *cobra.Command, args []string, err error) error {
	first := slices.IndexFunc(args, func(arg string) bool { return !strings.HasPrefix(arg, "-") })
	if first < 0 || !strings.HasPrefix(err.Error(), "unknown command") {
		return err
	}
	if meant := root.SuggestionsFor(args[first]); len(meant) > 0 {
		return fmt.Errorf("there is no command %q: did you mean `gisd %s`?", args[first], strings.Join(meant, "` or `gisd "))
	}
	return fmt.Errorf("there is no command %q: `gisd help` lists them", args[first])
}
