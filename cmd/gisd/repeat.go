package main

import (
	"context"
	"log/slog"
	"time"
)

// repeat runs task at every interval.
func repeat(ctx context.Context, interval time.Duration, log *slog.Logger, message string, task func() error) {
	report := failureLogger(ctx, log, message)
	for ticks := time.Tick(interval); tick(ctx, ticks); {
		report(task())
	}
}

// tick waits for the next tick, and returns false if ctx ends first.
func tick(ctx context.Context, ticks <-chan time.Time) bool {
	select {
	case <-ticks:
		return true
	case <-ctx.Done():
		return false
	}
}

// failureLogger returns a function that logs a failure once, however long that lasts, and then its end.
func failureLogger(ctx context.Context, log *slog.Logger, message string) func(error) {
	last := ""
	return func(err error) {
		if err == nil && last != "" {
			last = ""
			log.Info("recovered", "from", message)
		} else if err != nil && err.Error() != last && ctx.Err() == nil {
			last = err.Error()
			log.Warn(message, "error", err)
		}
	}
}
