// Command gisd publishes, serves and verifies geospatial data whose every answer carries a proof.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth"
)

// Exit statuses.
const (
	exitDone = iota
	exitRefused
	exitUsage
	exitUnreachable
	exitInvalidRoute
)

// A usageError is a fault of the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errReported ends a command that has already said why it failed.
var errReported = errors.New("already reported")

func main() { os.Exit(run(os.Args[1:])) }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "gisd",
		Short:         "A geospatial server whose every answer can be verified",
		Example:       "  gisd demo\n  gisd help publish",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,

		PersistentPreRunE: func(c *cobra.Command, _ []string) error {
			if err := readEnvironment(c.Flags()); err != nil {
				return err
			}
			return checkFlags(c)
		},
	}
	cobra.EnableCommandSorting = false
	root.SetVersionTemplate("gisd {{.Version}}\n")
	root.AddCommand(demoCommand(), keygenCommand(), publishCommand(), editCommand(), removeCommand(), profileCommand(), signCommand(), serveCommand(), pushCommand(),
		layersCommand(), queryCommand(), verifyCommand(), checkCommand(), gatewayCommand(), auditCommand(), versionCommand(), completionCommand())
	for _, c := range root.Commands() {
		acceptDays(c)
	}
	return root
}

func run(args []string) int {
	root := rootCommand()
	started := false // an error before a command starts is one of usage
	for _, c := range root.Commands() {
		work := c.RunE
		c.RunE = func(c *cobra.Command, args []string) error {
			started = true
			return work(c, args)
		}
	}
	root.SetArgs(args)
	c, err := root.ExecuteContextC(context.Background())
	if err == nil {
		return exitDone
	} else if errors.Is(err, errReported) {
		return exitRefused
	} else if errors.Is(err, errInvalidRoute) {
		return exitInvalidRoute
	}
	if c == root {
		err = mistyped(root, args, err)
	}
	for line := range strings.Lines(err.Error()) {
		notef("gisd: %s", strings.TrimSpace(line))
	}
	switch {
	case !started || errors.As(err, new(usageError)):
		notef("Run '%s --help' for usage.", c.CommandPath())
		return exitUsage
	case errors.Is(err, geoauth.ErrUnreachable):
		return exitUnreachable
	}
	return exitRefused
}

// notef writes one line for people, on standard error.
func notef(format string, args ...any) {
	fmt.Fprintln(os.Stderr, oneLine(fmt.Sprintf(format, args...)))
}

// oneLine escapes what would let the text of a file or a server start a line or steer the terminal.
func oneLine(text string) string {
	var line strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			line.WriteRune(r)
		} else {
			line.WriteString(strings.Trim(fmt.Sprintf("%+q", r), "'"))
		}
	}
	return line.String()
}

func require(c *cobra.Command, flags ...string) {
	for _, name := range flags {
		cobra.CheckErr(c.MarkFlagRequired(name))
	}
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
