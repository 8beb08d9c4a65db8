package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/source"
)

var builtinProfiles = []string{"car", "bike", "foot"}

func profileCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "profile car|bike|foot",
		Short:     "Print a built-in routing profile",
		Long:      "Prints the rules of a built-in profile as JSON. Change them, and give the file to publish --profile.",
		Example:   "  gisd profile car > van.json",
		Args:      cobra.ExactArgs(1),
		ValidArgs: builtinProfiles,
		RunE: func(_ *cobra.Command, args []string) error {
			text := source.BuiltinProfile(args[0])
			if text == nil {
				return usagef("no profile named %.60q is built in: give one of %s", args[0], strings.Join(builtinProfiles, ", "))
			}
			_, err := os.Stdout.Write(text)
			return err
		},
	}
}

// readProfiles checks the values of --profile, each a built-in name or a file. It also returns them as an upload gives them.
func readProfiles(values []string) (*source.Profiles, []string, error) {
	profiles := new(source.Profiles)
	var texts []string
	for _, value := range values {
		text := value
		if source.BuiltinProfile(value) == nil {
			content, err := os.ReadFile(value)
			if errors.Is(err, fs.ErrNotExist) {
				return nil, nil, usagef("--profile %.200q is no file, and not built in: give a file, or one of %s", value, strings.Join(builtinProfiles, ", "))
			}
			if err != nil {
				return nil, nil, fmt.Errorf("--profile: %w", err)
			}
			text = string(content)
		}
		if fault, ok := errors.AsType[*geoauth.ParamError](profiles.Add(text)); ok {
			return nil, nil, fmt.Errorf("--profile %.200q %s", value, fault.Reason)
		}
		texts = append(texts, text)
	}
	return profiles, texts, nil
}
