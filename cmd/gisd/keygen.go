package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth/source"
)

func keygenCommand() *cobra.Command {
	var name, prefix string
	c := &cobra.Command{
		Use:   "keygen --name NAME --out PREFIX",
		Short: "Make a source's key pair",
		Long: "Writes the private key to PREFIX.key and the public key to PREFIX.pub. It never overwrites a file.\n" +
			"Make a pair for each store, since users cannot tell apart two stores that one key signs.",
		Example: "  gisd keygen --name maps.example.org --out source",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			key, err := source.GenerateKey(name)
			if err != nil {
				return usageError{err}
			}
			if err := writeNew(prefix+".key", key.Secret(), 0o600); err != nil {
				return err
			}
			if err := writeNew(prefix+".pub", key.Public().String(), 0o644); err != nil {
				return errors.Join(err, os.Remove(prefix+".key"))
			}
			notef("wrote %s.key, which you keep secret, and %s.pub, which you give to users", prefix, prefix)
			notef("notice: %s", oneStorePerKey)
			return nil
		},
	}
	c.Flags().StringVar(&name, "name", "", "the source's `NAME`, which appears in every digest")
	c.Flags().StringVar(&prefix, "out", "", "the `PREFIX` of the two files' paths")
	require(c, "name", "out")
	return c
}

// writeNew writes a line to a file that does not exist yet, or leaves no file.
func writeNew(path, line string, mode fs.FileMode) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and a key is never overwritten: choose another --out", path)
	} else if err != nil {
		return err
	}
	_, err = fmt.Fprintln(f, line)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
