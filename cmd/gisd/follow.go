package main

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/geoauth/store/bucket"
)

// minScrubInterval is the least time between two scrubs that queries set off, since anyone can send a query.
const minScrubInterval = time.Minute

// bucketFlags are those of the commands that reach object storage.
type bucketFlags struct{ endpoint, addressing string }

func (f *bucketFlags) register(c *cobra.Command) {
	c.Flags().StringVar(&f.endpoint, "s3-endpoint", "", "the `URL` of the object storage service (default: $AWS_ENDPOINT_URL)")
	c.Flags().StringVar(&f.addressing, "s3-addressing", "auto", "the `STYLE` of a bucket's URLs: path for HOST/BUCKET, virtual for BUCKET.HOST, or auto")
}

func (f *bucketFlags) openBucket(address string) (*bucket.Bucket, error) {
	endpoint := cmp.Or(f.endpoint, os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"))
	if endpoint == "" && strings.HasPrefix(address, "s3://") {
		return nil, usagef("name the bucket's service with --s3-endpoint, such as https://s3.eu-west-1.amazonaws.com")
	}
	b, err := bucket.OpenWith(address, endpoint, bucket.Options{Addressing: f.addressing})
	if err != nil {
		return nil, usageError{err}
	}
	return b, nil
}

// followFlags make a server a mirror.
type followFlags struct {
	bucketFlags
	address          string
	keyFiles         []string
	poll, scrubEvery time.Duration
}

func (f *followFlags) register(c *cobra.Command) {
	c.Flags().StringVar(&f.address, "follow", "", "mirror the gisd, web server or s3://BUCKET/PREFIX at this `URL`")
	c.Flags().StringArrayVar(&f.keyFiles, "pub", nil, "the source's public key `FILE`, for --follow and for the map page; repeat it to accept several")
	c.Flags().DurationVar(&f.poll, "poll", time.Second, "how often a mirror asks for the upstream's head")
	c.Flags().DurationVar(&f.scrubEvery, "scrub", 6*time.Hour, "how often a mirror rehashes its store, to repair it")
	f.bucketFlags.register(c)
}

func (f *followFlags) open(dir string) (_ *store.Follower, err error) {
	if f.poll <= 0 || f.scrubEvery <= 0 {
		return nil, usagef("--poll and --scrub must be more than zero")
	}
	var upstream store.Upstream
	if strings.HasPrefix(f.address, "s3:") {
		upstream, err = f.openBucket(f.address)
	} else {
		upstream, err = store.WebUpstream(f.address)
	}
	if err != nil {
		return nil, usagef("--follow: %w", err)
	}
	keys, err := readPublicKeys(f.keyFiles)
	if err != nil {
		return nil, err
	}
	return store.Follow(dir, upstream, keys)
}

func (f *followFlags) follow(ctx context.Context, follower *store.Follower, log *slog.Logger) {
	report := failureLogger(ctx, log, "following the upstream failed")
	ticks := time.Tick(f.poll)
	for more := true; more; more = tick(ctx, ticks) {
		before := follower.Status()
		err := follower.Sync(ctx)
		report(err)
		now := follower.Status()
		if err == nil && now.Offered != before.Offered {
			log.Info("level with the upstream", "version", now.Offered, "bytes", now.Fetched-before.Fetched)
		}
		if now.Repaired > before.Repaired {
			log.Info("repaired", "files", now.Repaired-before.Repaired)
		}
	}
}

// scrub looks for damage at the start, at every interval, and when a query has met some.
func (f *followFlags) scrub(ctx context.Context, follower *store.Follower, log *slog.Logger, damaged *atomic.Bool) {
	var last time.Time
	ticks := time.Tick(min(f.scrubEvery, time.Second))
	for more := true; more; more = tick(ctx, ticks) {
		since := time.Since(last)
		due := since >= f.scrubEvery || since >= minScrubInterval && damaged.Load()
		if !due {
			continue
		}
		damaged.Store(false)
		if err := follower.Scrub(ctx); err != nil && !errors.Is(err, context.Canceled) {
			log.Error("the store is damaged, and will be repaired from the upstream", "error", err)
		}
		last = time.Now()
	}
}
