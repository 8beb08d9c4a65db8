package source

import (
	"testing"
	"time"
)

func TestDurationsTakeDays(t *testing.T) {
	for text, want := range map[string]time.Duration{"30d": 30 * day, "1.5d": 36 * time.Hour, "1d12h30m": day + 750*time.Minute, "90s": 90 * time.Second, "0": 0, "-1h": -time.Hour} {
		if got, err := ParseDuration(text); got != want || err != nil {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "d", "30", "1d5", "1d-5h", "1h1d", "3days", "106752d", "106751d48h"} {
		if got, err := ParseDuration(text); err == nil {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

func TestARetentionIsNeverRounded(t *testing.T) {
	for _, text := range []string{"0.00001d", "0.0001d", "1.1d", "0.35d", "0.00001d136ms", "100000d"} {
		d := must(ParseDuration(text))
		keep, err := ParseRetention(text)
		if isWhole := d%time.Second == 0; isWhole != (err == nil) || isWhole && keep != Retention(d) {
			t.Errorf("%s is the duration %v, and the retention %v: %v", text, d, keep, err)
		}
	}
}
