package main

import (
	"errors"
	"math"
	"regexp"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var (
	leadingDays = regexp.MustCompile(`^(\d+(?:\.\d+)?)d(\d.*)?$`)
	errDuration = errors.New("give a duration of up to 292 years, such as 90s, 15m, 12h, 30d or 1d12h")
)

// parseDuration is [time.ParseDuration] with days, of 24 hours each, in front.
func parseDuration(text string) (time.Duration, error) {
	days, rest := "0", text
	if match := leadingDays.FindStringSubmatch(text); match != nil {
		days = match[1]
		rest = "0s" + match[2]
	}
	anHourEach, err := time.ParseDuration(days + "h")
	if err != nil {
		return 0, errDuration
	}
	d, err := time.ParseDuration(rest)
	if err != nil || anHourEach > (math.MaxInt64-max(d, 0))/24 {
		return 0, errDuration
	}
	return 24*anHourEach + d, nil
}

// withDays is the value of a duration flag that takes days too.
type withDays struct{ pflag.Value }

func (v withDays) Set(text string) error {
	d, err := parseDuration(text)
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
