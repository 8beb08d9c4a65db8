package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/web/gateway"
)

func gatewayCommand() *cobra.Command {
	var (
		trust   trustFlags
		config  gateway.Config
		address string
	)
	c := &cobra.Command{
		Use:   "gateway MIRROR-URL... --pub PUB",
		Short: "Serve verified data to QGIS, GDAL and other clients that cannot verify",
		Long: "Runs on your own machine until it is interrupted. It asks the mirrors, verifies each answer, and passes on\n" +
			"only what holds, as OGC API - Features and vector tiles. If no mirror's answer holds, the reply is 502.",
		Example:    "  gisd gateway https://maps.example.org https://mirror.example.net --pub source.pub --max-age 1d",
		SuggestFor: []string{"proxy"},
		Args:       needs("the address of a mirror, such as https://maps.example.org", cobra.MinimumNArgs(1)),
		RunE: func(c *cobra.Command, mirrors []string) (err error) {
			if config.MaxBytes < 1 {
				return usagef("--max-bytes must be at least 1")
			}
			config.Mirrors = mirrors
			config.Log = slog.New(slog.NewTextHandler(os.Stderr, nil))
			config.Trust, err = trust.load(c)
			if err != nil {
				return err
			}
			if config.StateFile == "" {
				folder, err := os.UserConfigDir()
				if err != nil {
					return usagef("there is no folder for the state file (%w): name one with --state", err)
				}
				config.StateFile = filepath.Join(folder, "gisd", "gateway.json")
			}
			handler, err := gateway.New(config)
			if errors.Is(err, gateway.ErrConfig) {
				return usageError{err}
			} else if err != nil {
				return fmt.Errorf("%w; --state names it", err)
			}
			return runGateway(c.Context(), address, handler)
		},
	}
	trust.registerLive(c)
	require(c, "pub")
	c.Flags().StringVar(&address, "listen", "127.0.0.1:8081", "the `ADDR` to listen on")
	c.Flags().StringVar(&config.StateFile, "state", "",
		"the `FILE` that keeps the highest version seen (default: gisd/gateway.json in your configuration folder)")
	c.Flags().StringArrayVar(&config.Hosts, "allow-host", nil, "answer to this host `NAME` too; may be repeated")
	c.Flags().StringArrayVar(&config.Origins, "allow-origin", nil, "let web pages of this `ORIGIN` use the gateway; may be repeated")
	c.Flags().DurationVar(&config.Timeout, "timeout", 20*time.Second, "the longest wait for one reply, before the next mirror is asked; 0 is no limit")
	c.Flags().Int64Var(&config.MaxBytes, "max-bytes", 256<<20, "refuse a reply of more than `N` bytes")
	return c
}

func runGateway(ctx context.Context, address string, handler http.Handler) error {
	listener, err := listen(address)
	if err != nil {
		return err
	}
	// As in a server, the heap is tiny, and these untouched pages make the collector wait longer.
	defer runtime.KeepAlive(make([]byte, 24<<20))
	server := &http.Server{Handler: handler, MaxHeaderBytes: 64 << 10, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 15 * time.Minute}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, func() { _ = server.Close() })
	local := listener.Addr().(*net.TCPAddr)
	if !local.IP.IsLoopback() {
		notef("notice: other machines can reach this gateway, and nothing protects its replies on their way")
	}
	notef("serving verified data at http://%s", localHost(local))
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
