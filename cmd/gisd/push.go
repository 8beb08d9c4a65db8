package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/geoauth/store/bucket"
)

type pushFlags struct {
	bucketFlags
	dir    string
	keep   time.Duration
	watch  bool
	pushed []byte // the note that the bucket last took
	warned bool   // of a service without conditional writes
}

func pushCommand() *cobra.Command {
	var f pushFlags
	c := &cobra.Command{
		Use:   "push --store DIR s3://BUCKET/PREFIX",
		Short: "Copy what is new to object storage",
		Long: "Writes the objects that an S3-compatible bucket lacks, their packs, and then the head, for mirrors to follow.\n" +
			"Credentials come from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.",
		Example: "  gisd push --store data s3://maps/world --s3-endpoint https://s3.example.org --watch",
		Args:    cobra.ExactArgs(1),
		RunE:    func(c *cobra.Command, args []string) error { return f.run(c.Context(), args[0]) },
	}
	f.register(c)
	c.Flags().StringVar(&f.dir, "store", "", "the store's folder, `DIR`")
	c.Flags().DurationVar(&f.keep, "keep", time.Hour, "how long the bucket keeps an object that is no longer used")
	c.Flags().BoolVar(&f.watch, "watch", false, "go on pushing each new version and time stamp, until interrupted")
	require(c, "store")
	return c
}

func (f *pushFlags) run(ctx context.Context, address string) error {
	if f.keep < 0 {
		return usagef("--keep must not be negative")
	}
	b, err := f.openBucket(address)
	if err != nil {
		return err
	}
	st, err := openStore(f.dir)
	if err != nil {
		return err
	}
	defer st.Close()
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A first push that fails most likely has the wrong address or credentials, which waiting will not mend.
	if err := f.push(ctx, st, b); err != nil || !f.watch {
		return err
	}
	repeat(ctx, time.Second/2, slog.New(slog.NewTextHandler(os.Stderr, nil)), "pushing failed", func() error { return f.push(ctx, st, b) })
	return nil
}

func (f *pushFlags) push(ctx context.Context, st *store.Store, b *bucket.Bucket) error {
	if err := st.Refresh(); err != nil {
		return err
	}
	snap, err := st.Current()
	if err != nil {
		return fmt.Errorf("--store %s: %w", f.dir, err)
	}
	defer snap.Release()
	if bytes.Equal(snap.Note(), f.pushed) {
		snap.Lease() // mirrors have this version, so the next one is packed against it
		return nil
	}
	p, err := b.Push(ctx, snap, f.keep)
	if errors.As(err, new(net.Error)) && ctx.Err() == nil {
		return fmt.Errorf("%w: %w", geoauth.ErrUnreachable, err)
	} else if err != nil {
		return err
	}
	if p.Unguarded && !f.warned {
		notef("this service has no conditional writes, so the head is only read before and after it is written. " +
			"Of two pushes at one moment the older may win, though no mirror goes back a version: run only one push for a prefix")
		f.warned = true
	}
	if f.pushed == nil || p.Written > 0 || p.Removed > 0 {
		notef("pushed version %d: wrote %s (%d bytes), removed %d", snap.Digest().Version, plural(p.Written, "object"), p.Bytes, p.Removed)
	}
	f.pushed = snap.Note()
	return nil
}
