package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/source"
)

func signCommand() *cobra.Command {
	var f sourceFlags
	var previousFile string
	var skipTo uint64
	var floor versionFloor
	c := &cobra.Command{
		Use:     "sign --store DIR --key KEY",
		Short:   "Renew the time stamp",
		Long:    "Signs the store's current version again, so that it stays valid. The data and the version do not change.",
		Example: "  gisd sign --store data --key source.key --valid-for 24h\n  gisd sign --store data --key new.key --previous old.pub",
		Args:    cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			src, err := f.signer()
			if err != nil {
				return err
			}
			previous := src.Key.Public()
			if previousFile != "" {
				if previous, err = parseFile("--previous", previousFile, geoauth.ParsePublicKey); err != nil {
					return err
				}
			}
			if src.Store, err = openStore(f.dir); err != nil {
				return err
			}
			defer src.Store.Close()
			current, err := src.Store.Current()
			if err != nil {
				return fmt.Errorf("--store %s: %w; `gisd publish` adds one", f.dir, err)
			}
			err = floor.check(current.Digest())
			current.Release()
			if err != nil {
				return err
			}
			var receipt source.Receipt
			if c.Flags().Changed("skip-to") {
				receipt, err = src.SkipTo(c.Context(), skipTo)
			} else {
				receipt, err = src.Adopt(c.Context(), previous)
			}
			if err != nil {
				return err
			}
			notef("signed version %d, valid until %s", receipt.Digest.Version, receipt.Digest.Expires.Format(time.RFC3339))
			return nil
		},
	}
	f.register(c)
	c.Flags().StringVar(&previousFile, "previous", "", "change keys: the public `FILE` of the key that signed the store until now")
	c.Flags().Uint64Var(&skipTo, "skip-to", 0, "sign the data as version `N`, to get ahead of mirrors and users after a restore")
	c.MarkFlagsMutuallyExclusive("previous", "skip-to")
	floor.register(c)
	c.MarkFlagsMutuallyExclusive("min-version", "skip-to")
	require(c, "store", "key")
	return c
}
