package main

import (
	"fmt"
	"log/slog"
	"net"
	"os"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/ingest"
	"github.com/geoauth/gisd/web"
)

const defaultListen = "127.0.0.1:8080"

type serveFlags struct {
	sourceFlags
	mirror             followFlags
	certificate        certificate
	floor              versionFloor
	memory             memoryFlag
	logFormat          string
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
			"With --key it renews the time stamp every minute, and with --token-file too it takes writes.\n" +
			"With --follow it is a mirror, which copies and checks the versions of an upstream that it need not trust.",
		Example: "  gisd serve --store data --listen :8080\n  gisd serve --store data --key source.key --token-file token\n" +
			"  gisd serve --store copy --follow https://maps.example.org --pub source.pub",
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error { return f.run(c) },
	}
	f.register(c)
	c.Flags().StringVar(&f.address, "listen", defaultListen, "the `ADDR` to listen on; :8080 is every interface")
	c.Flags().StringVar(&f.config.PublicURL, "public-url", "", "the `URL` at which users reach the server, for links (default: from each request)")
	c.Flags().StringVar(&f.config.Credit, "credit", "", "the `TEXT` with which the map page credits the data")
	c.Flags().StringVar(&f.tokenFile, "token-file", "", "take writes from clients that show the token in this `FILE`")
	c.Flags().Uint32Var(&f.maxUploadMiB, "max-upload", ingest.DefaultStreamBytes>>20, "the largest upload, in `MiB`")
	c.Flags().IntVar(&f.config.MaxHeavy, "max-heavy", web.DefaultMaxHeavy, "serve at most `N` requests with long answers at once")
	c.Flags().StringVar(&f.certificate.certFile, "tls-cert", "", "serve HTTPS with the certificate chain in this PEM `FILE`")
	c.Flags().StringVar(&f.certificate.keyFile, "tls-key", "", "the PEM `FILE` of the certificate's private key")
	c.Flags().StringVar(&f.logFormat, "log-format", "text", "the log's `FORMAT`: text or json")
	f.mirror.register(c)
	f.floor.register(c)
	f.memory.register(c)
	c.Flag("memory").Usage = "with --key, the most memory for writes and background work, as a `SIZE` such as 1GiB (default: as for publish)"
	c.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	c.MarkFlagsMutuallyExclusive("follow", "key")
	require(c, "store")
	return c
}

func (f *serveFlags) run(c *cobra.Command) error {
	sv := service{mirror: f.mirror}
	ready := func(url string) { notef("serving %s at %s", f.dir, url) }
	warn := func(text string) { notef("notice: %s", text) }
	switch f.logFormat {
	case "text":
	case "json":
		f.config.Log = slog.New(slog.NewJSONHandler(os.Stderr, nil))
		ready = func(url string) { f.config.Log.Info("serving", "store", f.dir, "url", url) }
		warn = func(text string) { f.config.Log.Warn(text) }
	default:
		return usagef("--log-format must be text or json")
	}
	if c.Flags().Changed("tls-cert") {
		sv.certificate = &f.certificate
		if err := sv.certificate.load(); err != nil {
			return err
		}
	}
	listener, err := listen(f.address)
	if err != nil {
		return err
	}
	defer listener.Close()
	if sv.source, err = f.open(c); err != nil {
		return err
	}
	defer f.config.Store.Close()
	if sv.source != nil {
		if warning := newStoreWarning(f.config.Store, f.dir); warning != "" {
			warn(warning)
		}
		if _, err := sv.source.Renew(c.Context()); err != nil {
			return err
		}
	}
	return sv.serve(c.Context(), listener, f.config, ready)
}

// open completes the configuration, and returns the source if the server has a key.
func (f *serveFlags) open(c *cobra.Command) (src *source.Source, err error) {
	given := c.Flags().Changed
	for _, pair := range [][2]string{
		{"token-file", "key"}, {"valid-for", "key"}, {"min-version", "key"}, {"memory", "key"}, {"max-upload", "token-file"},
		{"follow", "pub"}, {"poll", "follow"}, {"scrub", "follow"}, {"s3-endpoint", "follow"}, {"s3-addressing", "follow"},
	} {
		if given(pair[0]) && !given(pair[1]) {
			return nil, usagef("--%s needs --%s", pair[0], pair[1])
		}
	}
	f.config.MaxUpload = int64(f.maxUploadMiB) << 20
	if f.maxUploadMiB == 0 {
		return nil, usagef("--max-upload must be at least 1")
	}
	if f.config.MaxHeavy < 1 {
		return nil, usagef("--max-heavy must be at least 1")
	}
	if keys, err := readPublicKeys(f.mirror.keyFiles); err != nil {
		return nil, err
	} else if len(keys) > 0 {
		f.config.PublicKey = keys[0].String()
	}
	if given("follow") {
		f.config.Follower, err = f.mirror.open(f.dir)
		if err == nil {
			f.config.Store = f.config.Follower.Store()
		}
		return nil, err
	}
	if !given("key") {
		f.config.Store, err = openStore(f.dir)
		return nil, err
	}
	if src, err = f.signer(); err != nil {
		return nil, err
	}
	src.Memory = f.memory.enforce()
	f.config.PublicKey = src.Key.Public().String()
	if given("token-file") {
		if f.config.Token, err = readToken(f.tokenFile); err != nil {
			return nil, err
		}
		f.config.Source = src
	}
	if err := f.floor.checkStore(f.dir); err != nil {
		return nil, err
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
