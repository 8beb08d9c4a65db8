package main

import (
	"net/url"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// warmer returns a task that asks each changed layer about its road network. The first such query on a
// segment scans it, and a user should not be the one to wait. A layer without a network answers at once.
func warmer(st *store.Store) func() error {
	warm := map[string]hashdag.Link{}
	return func() error {
		snap, err := st.Current()
		if err != nil {
			return nil //nolint:nilerr // checkStore reports it
		}
		defer snap.Release()
		before := warm
		warm = map[string]hashdag.Link{}
		for name, root := range snap.Layers() {
			warm[name] = root
			if before[name] == root {
				continue
			}
			for _, question := range []string{"connected", "biconnected", "triconnected"} {
				q, err := geoauth.ParseQuery("/collections/"+url.PathEscape(name)+"/network/"+question+"?from=0,-90&to=0,90", nil)
				if err == nil {
					_, err = snap.Answer(nil, q, nil)
				}
				if err != nil {
					return err
				}
			}
		}
		return nil
	}
}
