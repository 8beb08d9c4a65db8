package main

import (
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/geoauth/gisd/cmd/gisd/internal/fastget"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web"
)

const (
	// renewEvery is how often a source signs anew, unless its digests last so briefly that it must sooner.
	renewEvery = time.Minute
	// shutdownGrace is how long requests may take to finish after a signal.
	shutdownGrace = 10 * time.Second
)

// A service is a server and the work that goes on beside it.
type service struct {
	source      *source.Source // unless nil, it renews the time stamp and catches up with edits
	mirror      followFlags    // for a configuration that has a Follower
	certificate *certificate   // nil for plain HTTP
}

// A stopper is an HTTP server that is running.
type stopper interface {
	Shutdown(context.Context) error
	Close() error
}

// serve answers on listener until a signal comes, and then lets running requests finish.
func (s service) serve(ctx context.Context, listener net.Listener, config web.Config, ready func(url string)) error {
	if config.Log == nil {
		config.Log = slog.New(slog.NewTextHandler(os.Stderr, nil))
	}
	// The store is mapped, so the heap is tiny, and collecting it every thousand requests would take a
	// twelfth of the time. These pages are never touched: they only make the collector wait longer.
	defer runtime.KeepAlive(make([]byte, 24<<20))
	var damaged atomic.Bool
	config.OnDamage = func() { damaged.Store(true) }
	handler, err := web.New(config)
	if err != nil {
		return usageError{err}
	}
	server := &http.Server{
		Handler: handler, ErrorLog: slog.NewLogLogger(config.Log.Handler(), slog.LevelWarn), MaxHeaderBytes: 64 << 10,
		// The handler extends the last two for writes, and for long replies that are being read.
		ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 15 * time.Minute, ReadTimeout: time.Minute, WriteTimeout: 2 * time.Minute,
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	failed := make(chan error, 1)
	scheme := "http"
	var running stopper = server
	if s.certificate == nil {
		listener = web.Coalesce(server, listener)
		front := fastget.New(server, "/collections")
		running = front
		go func() { failed <- front.Serve(listener) }()
	} else {
		scheme = "https"
		server.TLSConfig = &tls.Config{GetCertificate: s.certificate.get}
		go func() { failed <- server.ServeTLS(listener, "", "") }()
		go repeat(ctx, time.Minute, config.Log, "the certificate was not reloaded", s.certificate.load)
	}
	ready(scheme + "://" + localHost(listener.Addr().(*net.TCPAddr)))
	go repeat(ctx, time.Second, config.Log, "the store needs attention", func() error { return checkStore(config.Store) })
	go repeat(ctx, time.Second, config.Log, "preparing for network queries failed", warmer(config.Store))
	if src := s.source; src != nil {
		go repeat(ctx, min(renewEvery, src.ValidFor/3), config.Log, "the time stamp was not renewed", func() error {
			_, err := src.Renew(ctx)
			return err
		})
		for what, job := range src.Jobs() {
			go repeat(ctx, time.Second, config.Log, "catching up with edits failed in "+what, func() error { return job(ctx) })
		}
	}
	if config.Follower != nil {
		go s.mirror.follow(ctx, config.Follower, config.Log)
		go s.mirror.scrub(ctx, config.Follower, config.Log, &damaged)
	}
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	stop() // a second signal ends the process at once
	ctx, cancel := context.WithTimeout(context.Background(), shutdownGrace)
	defer cancel()
	if running.Shutdown(ctx) != nil {
		config.Log.Warn("stopping with requests unfinished")
	}
	return running.Close()
}

func localHost(a *net.TCPAddr) string {
	if a.IP.IsUnspecified() {
		return fmt.Sprintf("localhost:%d", a.Port)
	}
	return a.String()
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
