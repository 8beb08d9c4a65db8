package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
)

type removeFlags struct {
	sourceFlags
	remote remoteFlags
	layer  string

	discardHistory bool
}

func removeCommand() *cobra.Command {
	var f removeFlags
	c := &cobra.Command{
		Use:   "remove --layer NAME (--store DIR --key KEY | --to URL --token-file FILE)",
		Short: "Remove a layer, and sign the new version",
		Example: "  gisd remove --layer counties --store data --key source.key\n" +
			"  gisd remove --layer counties --to https://maps.example.org --token-file token",
		SuggestFor: []string{"delete", "rm", "drop", "unpublish"},
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usagef("remove takes no argument: name the layer with --layer %s", args[0])
			}
			return nil
		},
		RunE: func(c *cobra.Command, _ []string) error {
			if err := source.CheckName(f.layer); err != nil {
				return usagef("--layer: %w", err)
			}
			if c.Flags().Changed("to") {
				return f.send(c.Context())
			}
			return f.apply(c.Context())
		},
	}
	f.register(c)
	f.remote.register(c)
	c.Flags().StringVar(&f.layer, "layer", "", "the `NAME` of the layer to remove")
	c.Flags().BoolVar(&f.discardHistory, "discard-history", false, "consent to losing the history that the layer keeps")
	require(c, "layer")
	return c
}

func (f *removeFlags) apply(ctx context.Context) error {
	src, err := f.signer()
	if err != nil {
		return err
	}
	src.Store, err = openStore(f.dir)
	if err != nil {
		return err
	}
	defer src.Store.Close()
	receipt, err := src.Delete(ctx, f.layer, source.Options{DiscardHistory: f.discardHistory})
	if errors.Is(err, store.ErrNoLayer) {
		return fmt.Errorf("%w; `gisd layers` lists them", err)
	} else if err != nil {
		return askConsent(err)
	}
	f.report(receipt.Digest.Version, receipt.Digest.Expires)
	return nil
}

func (f *removeFlags) send(ctx context.Context) error {
	src, err := f.remote.open()
	if err != nil {
		return err
	}
	path := "/collections/" + url.PathEscape(f.layer)
	if f.discardHistory {
		path += "?discard-history=true"
	}
	receipt, err := src.write(ctx, http.MethodDelete, path, nil, 0)
	if err != nil {
		return err
	}
	f.report(receipt.Version, receipt.Expires)
	return nil
}

func (f *removeFlags) report(version uint64, expires time.Time) {
	notef("removed layer %s: version %d, valid until %s", f.layer, version, expires.UTC().Format(time.RFC3339))
}
