package main

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/ingest"
	"github.com/geoauth/gisd/web"
)

const (
	defaultListen = "127.0.0.1:8080"
	// renewEvery is how often a source signs anew, unless its digests last so briefly that it must sooner.
	renewEvery = time.Minute
	// shutdownGrace is how long requests may take to finish after a signal.
	shutdownGrace = 10 * time.Second
)

type serveFlags struct {
	sourceFlags
	address, tokenFile string
	maxUploadMiB       uint32
	config             web.Config
}

func serveCommand() *cobra.Command {
	var f serveFlags
	c := &cobra.Command{
		Use:   "serve --store DIR",
		Short: "Answer queries over HTTP",
		Long: "Serves a store until it is interrupted. It needs no key, and serves each new version without a restart.\n" +
			"With --key it renews the time stamp every minute, and with --token-file too it takes writes.",
		Example: "  gisd serve --store data --listen :8080\n  gisd serve --store data --key source.key --token-file token",
		Args:    cobra.NoArgs,
		RunE:    func(c *cobra.Command, _ []string) error { return f.run(c) },
	}
	f.register(c)
	c.Flags().StringVar(&f.address, "listen", defaultListen, "the `ADDR` to listen on; :8080 is every interface")
	c.Flags().StringVar(&f.config.PublicURL, "public-url", "", "the `URL` at which users reach the server, for links (default: from each request)")
	c.Flags().StringVar(&f.tokenFile, "token-file", "", "take writes from clients that show the token in this `FILE`")
	c.Flags().Uint32Var(&f.maxUploadMiB, "max-upload", ingest.DefaultStreamBytes>>20, "the largest upload, in `MiB`")
	require(c, "store")
	return c
}

func (f *serveFlags) run(c *cobra.Command) error {
	listener, err := listen(f.address)
	if err != nil {
		return err
	}
	defer listener.Close()
	src, err := f.open(c)
	if err != nil {
		return err
	}
	defer f.config.Store.Close()
	if src != nil {
		if _, err := src.Renew(c.Context()); err != nil {
			return err
		}
	}
	return serve(c.Context(), listener, f.config, src, func(url string) { notef("serving %s at %s", f.dir, url) })
}

// open completes the configuration, and returns the source if the server has a key.
func (f *serveFlags) open(c *cobra.Command) (src *source.Source, err error) {
	given := c.Flags().Changed
	for _, pair := range [][2]string{{"token-file", "key"}, {"valid-for", "key"}, {"max-upload", "token-file"}} {
		if given(pair[0]) && !given(pair[1]) {
			return nil, usagef("--%s needs --%s", pair[0], pair[1])
		}
	}
	if f.config.MaxUpload = int64(f.maxUploadMiB) << 20; f.maxUploadMiB == 0 {
		return nil, usagef("--max-upload must be at least 1")
	}
	if !given("key") {
		f.config.Store, err = openStore(f.dir)
		return nil, err
	}
	if src, err = f.signer(); err != nil {
		return nil, err
	}
	if given("token-file") {
		if f.config.Token, err = readToken(f.tokenFile); err != nil {
			return nil, err
		}
		f.config.Source = src
	}
	src.Store, err = store.Create(f.dir)
	f.config.Store = src.Store
	return src, err
}

func listen(address string) (net.Listener, error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, usagef("--listen %q is not an address such as %s or :8080", address, defaultListen)
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	return listener, nil
}

// serve answers on listener until a signal comes, and then lets running requests finish.
// Meanwhile src, unless it is nil, renews the time stamp and catches up with edits.
func serve(ctx context.Context, listener net.Listener, config web.Config, src *source.Source, ready func(url string)) error {
	config.Log = slog.New(slog.NewTextHandler(os.Stderr, nil))
	handler, err := web.New(config)
	if err != nil {
		return usageError{err}
	}
	server := &http.Server{
		Handler: handler, ErrorLog: slog.NewLogLogger(config.Log.Handler(), slog.LevelWarn),
		ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 15 * time.Minute, MaxHeaderBytes: 64 << 10,
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	ready(localURL(listener.Addr().(*net.TCPAddr)))
	go repeat(ctx, time.Second, config.Log, "the store needs attention", func() error { return checkStore(config.Store) })
	if src != nil {
		go repeat(ctx, min(renewEvery, src.ValidFor/3), config.Log, "the time stamp was not renewed", func() error {
			_, err := src.Renew(ctx)
			return err
		})
		go repeat(ctx, time.Second, config.Log, "catching up with edits failed", func() error { return src.CatchUp(ctx) })
	}
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	stop() // a second signal ends the process at once
	ctx, cancel := context.WithTimeout(context.Background(), shutdownGrace)
	defer cancel()
	if server.Shutdown(ctx) != nil {
		config.Log.Warn("stopping with requests unfinished")
	}
	return server.Close()
}

func localURL(a *net.TCPAddr) string {
	if a.IP.IsUnspecified() {
		return fmt.Sprintf("http://localhost:%d", a.Port)
	}
	return "http://" + a.String()
}

// checkStore refreshes the store, and reports what keeps users from getting answers that they accept.
func checkStore(st *store.Store) error {
	if err := st.Refresh(); err != nil {
		return err
	}
	snap, err := st.Current()
	if err != nil {
		return err
	}
	defer snap.Release()
	if expires := snap.Digest().Expires; time.Now().After(expires) {
		return fmt.Errorf("its digest expired at %s, so users reject every answer: run `gisd sign` at the source", expires.Format(time.RFC3339))
	}
	return nil
}

// repeat runs task at every interval. It logs a failure once, however long that lasts.
func repeat(ctx context.Context, interval time.Duration, log *slog.Logger, message string, task func() error) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for last := ""; ; {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
		if err := task(); err == nil {
			last = ""
		} else if err.Error() != last && ctx.Err() == nil {
			last = err.Error()
			log.Warn(message, "error", err)
		}
	}
}
