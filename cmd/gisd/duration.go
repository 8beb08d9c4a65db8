package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/geoauth/gisd/geoauth/source"
)

// withDays is the value of a duration flag that takes days too.
type withDays struct{ pflag.Value }

func (v withDays) Set(text string) error {
	d, err := source.ParseDuration(text)
	if err != nil {
		return err
	}
	return v.Value.Set(d.String())
}

// acceptDays makes every duration flag of a command take days.
func acceptDays(c *cobra.Command) {
	c.Flags().VisitAll(func(f *pflag.Flag) {
		if f.Value.Type() != "duration" {
			return
		}
		f.Value = withDays{f.Value}
		if f.DefValue == "0s" {
			f.DefValue = "0" // which the help leaves out
		}
	})
}
