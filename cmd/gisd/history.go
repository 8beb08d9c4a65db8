package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/source"
)

// retentionFlag is the value of --keep-history.
type retentionFlag struct{ keep *source.Retention }

func (retentionFlag) Type() string { return "retention" }

func (f retentionFlag) String() string {
	if *f.keep == 0 {
		return ""
	}
	return f.keep.String()
}

func (f retentionFlag) Set(text string) error {
	keep, err := source.ParseRetention(text)
	if err != nil {
		return errors.New("give forever, none, or a duration of whole seconds, such as 90m, 12h, 30d or 3650d")
	}
	*f.keep = keep
	return nil
}

// askConsent names the flag that a write needs in order to lose history.
func askConsent(err error) error {
	if errors.Is(err, source.ErrLosesHistory) {
		return fmt.Errorf("%w. To go ahead, add --discard-history", err)
	}
	return err
}

// trimHistory does for a layer that was just published what a running source would do in the background.
func trimHistory(ctx context.Context, src *source.Source, keep source.Retention) {
	if keep == source.NoHistory {
		return
	}
	notef("history is kept: %s", keep)
	if err := src.CatchUp(ctx); err != nil {
		notef("notice: the layer is signed, but trimming its history or other background work failed: %v", err)
	}
}

// retention says how long a layer keeps its history, in the words of --keep-history.
func (c catalogue) retention(layer string) (string, error) {
	var answer struct{ Result geoauth.VersionsResult }
	exists, err := read(c, geoauth.Versions{Layer: layer, Limit: new(1)}, &answer)
	if refusal, ok := errors.AsType[*geoauth.ServerError](err); ok && refusal.Status == http.StatusNotFound {
		return unknown, nil // a server of the first release has no such route
	}
	switch {
	case err != nil:
		return "", err
	case !exists:
		return source.NoHistory.String(), nil
	case answer.Result.KeepSeconds == nil:
		return source.Forever.String(), nil
	}
	return source.Retention(time.Duration(*answer.Result.KeepSeconds) * time.Second).String(), nil
}
