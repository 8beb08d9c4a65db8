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

	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web"
)

const (
	defaultListen = "127.0.0.1:8080"
	// shutdownGrace is how long requests may take to finish after a signal.
	shutdownGrace = 10 * time.Second
)

func serveCommand() *cobra.Command {
	var dir, address string
	var config web.Config
	c := &cobra.Command{
		Use:     "serve --store DIR",
		Short:   "Answer queries over HTTP",
		Long:    "Serves a store until it is interrupted. It needs no key, and serves each new version without a restart.",
		Example: "  gisd serve --store data --listen :8080",
		Args:    cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) (err error) {
			if config.Store, err = openStore(dir); err != nil {
				return err
			}
			defer config.Store.Close()
			listener, err := listen(address)
			if err != nil {
				return err
			}
			return serve(c.Context(), listener, config, func(url string) { notef("serving %s at %s", dir, url) })
		},
	}
	c.Flags().StringVar(&dir, "store", "", "the store's folder, `DIR`")
	c.Flags().StringVar(&address, "listen", defaultListen, "the `ADDR` to listen on; :8080 is every interface")
	c.Flags().StringVar(&config.PublicURL, "public-url", "", "the `URL` at which users reach the server, for links (default: from each request)")
	require(c, "store")
	return c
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
func serve(ctx context.Context, listener net.Listener, config web.Config, ready func(url string)) error {
	defer listener.Close()
	config.Log = slog.New(slog.NewTextHandler(os.Stderr, nil))
	handler, err := web.New(config)
	if err != nil {
		return usageError{err}
	}
	server := &http.Server{
		Handler: handler, ErrorLog: slog.NewLogLogger(config.Log.Handler(), slog.LevelWarn),
		ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	ready(localURL(listener.Addr().(*net.TCPAddr)))
	go repeat(ctx, time.Second, config.Log, "the store needs attention", func() error { return checkStore(config.Store) })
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

// repeat runs task now and at every interval. It logs a failure once, however long that lasts.
func repeat(ctx context.Context, interval time.Duration, log *slog.Logger, message string, task func() error) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for last := ""; ; {
		if err := task(); err == nil {
			last = ""
		} else if err.Error() != last && ctx.Err() == nil {
			last = err.Error()
			log.Warn(message, "error", err)
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}
