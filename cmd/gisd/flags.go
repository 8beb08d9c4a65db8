package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/tiles"
)

// sourceFlags are those of the commands that sign.
type sourceFlags struct {
	dir, keyFile string
	validFor     time.Duration
}

func (f *sourceFlags) register(c *cobra.Command) {
	c.Flags().StringVar(&f.dir, "store", "", "the store's folder, `DIR`")
	c.Flags().StringVar(&f.keyFile, "key", "", "the source's private key `FILE`")
	c.Flags().DurationVar(&f.validFor, "valid-for", source.DefaultValidity, "how long users may accept the signed digest")
}

// signer returns a source that has its key, and no store yet.
func (f *sourceFlags) signer() (*source.Source, error) {
	if f.validFor < time.Second {
		return nil, usagef("--valid-for must be at least 1s")
	}
	key, err := parseFile("--key", f.keyFile, source.ParseKey)
	return &source.Source{Key: key, ValidFor: f.validFor, Tiler: tiles.Render}, err
}

// openStore opens a store that must exist.
func openStore(dir string) (*store.Store, error) {
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("--store %s: there is no such folder; `gisd publish` makes a store", dir)
	}
	return store.Open(dir)
}

// trustFlags are those of the commands that verify.
type trustFlags struct {
	keyFiles []string
	at       string
	trust    geoauth.Trust
}

// register makes --pub a required flag.
func (f *trustFlags) register(c *cobra.Command) {
	f.registerOptional(c)
	require(c, "pub")
}

func (f *trustFlags) registerOptional(c *cobra.Command) {
	f.registerLive(c)
	c.Flags().StringVar(&f.at, "at", "", "judge freshness at this RFC 3339 `TIME` in place of now, for archived answers")
}

// registerLive leaves out --at, which would stop the clock of a command that goes on running.
func (f *trustFlags) registerLive(c *cobra.Command) {
	c.Flags().StringArrayVar(&f.keyFiles, "pub", nil, "the source's public key `FILE`; repeat it to accept several")
	c.Flags().DurationVar(&f.trust.MaxAge, "max-age", 0, "reject a digest issued longer ago than this")
	c.Flags().Uint64Var(&f.trust.MinVersion, "min-version", 0, "reject a version older than `N`")
}

func (f *trustFlags) load(c *cobra.Command) (trust geoauth.Trust, err error) {
	trust = f.trust
	if c.Flags().Changed("max-age") && trust.MaxAge <= 0 {
		return trust, usagef("--max-age must be more than zero")
	}
	if c.Flags().Changed("at") {
		trust.At, err = time.Parse(time.RFC3339, f.at)
		if err != nil || trust.At.IsZero() {
			return trust, usagef("--at %q is not a time such as 2026-01-02T15:04:05Z", f.at)
		}
	}
	trust.Keys, err = readPublicKeys(f.keyFiles)
	return trust, err
}

func readPublicKeys(paths []string) (keys []geoauth.PublicKey, err error) {
	for _, path := range paths {
		key, err := parseFile("--pub", path, geoauth.ParsePublicKey)
		if err != nil {
			return nil, err
		}
		keys = append(keys, key)
	}
	return keys, nil
}

// parseFile parses the small file that a flag names.
func parseFile[T any](flag, path string, parse func(string) (T, error)) (value T, err error) {
	f, err := os.Open(path)
	if err != nil {
		return value, fmt.Errorf("%s: %w", flag, err)
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, 1<<20))
	if err == nil {
		value, err = parse(string(text))
	}
	if err != nil {
		return value, fmt.Errorf("%s %s: %w", flag, path, err)
	}
	return value, nil
}

// readInput reads a file, or standard input for "-".
func readInput(path string) ([]byte, error) {
	if path == "-" {
		return io.ReadAll(os.Stdin)
	}
	return os.ReadFile(path)
}
