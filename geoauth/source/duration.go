package source

import (
	"errors"
	"math"
	"regexp"
	"time"
)

const day = 24 * time.Hour

var (
	leadingDays = regexp.MustCompile(`^(\d+(?:\.\d+)?)d(\d.*)?$`)
	errDuration = errors.New("give a duration of up to 292 years, such as 90s, 15m, 12h, 30d or 1d12h")
)

// ParseDuration is [time.ParseDuration] with days, of 24 hours each, in front: "30d", "1.5d" or "1d12h".
func ParseDuration(text string) (time.Duration, error) {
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
