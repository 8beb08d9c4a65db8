package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
)

// oneStorePerKey is said wherever a key or a store is made.
const oneStorePerKey = "a key must sign only one store: users cannot tell two apart, so a mirror can answer from either, " +
	"and the higher version locks the other out"

// newStoreWarning returns what to say before a key signs the first version of a store, or "" if it has one.
func newStoreWarning(st *store.Store, dir string) string {
	current, err := st.Current()
	if err == nil {
		current.Release()
	}
	if !errors.Is(err, store.ErrEmpty) {
		return ""
	}
	return fmt.Sprintf("%s is a new store, and %s. If this key has a store already, check --store", dir, oneStorePerKey)
}

// A versionFloor is the flag that keeps a restored store from being signed at a version that users have left behind.
type versionFloor uint64

func (f *versionFloor) register(c *cobra.Command) {
	c.Flags().Uint64Var((*uint64)(f), "min-version", 0, "refuse a store older than version `N`, the highest that was ever signed")
}

func (f *versionFloor) check(d geoauth.Digest) error {
	if d.Version >= uint64(*f) {
		return nil
	}
	return fmt.Errorf("%w: the store is at version %d, and --min-version is %d; restore it from a newer copy, "+
		"or give up the later changes with `gisd sign --skip-to %d`", geoauth.ErrRolledBack, d.Version, *f, *f+1)
}

// checkStore holds the store in dir to the floor, if there is one. It makes no store.
func (f *versionFloor) checkStore(dir string) error {
	if *f == 0 {
		return nil
	}
	st, err := openStore(dir)
	if err != nil {
		return err
	}
	defer st.Close()
	current, err := st.Current()
	if err != nil {
		return fmt.Errorf("--store %s: %w", dir, err)
	}
	defer current.Release()
	return f.check(current.Digest())
}
