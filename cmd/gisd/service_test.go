package main

import (
	"context"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httptrace"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// startS3 returns the address of object storage on loopback that has the bucket "maps".
func startS3(t *testing.T) string {
	backend := s3mem.New()
	check(t, backend.CreateBucket("maps"))
	server := httptest.NewServer(gofakes3.New(backend).Server())
	t.Cleanup(server.Close)
	return server.URL
}

func TestShutdownLetsAnUploadOverTLSFinish(t *testing.T) {
	lender, dir := httptest.NewTLSServer(nil), t.TempDir() // for its certificate, and a client that trusts it
	defer lender.Close()
	pair, cert := lender.TLS.Certificates[0], &certificate{certFile: filepath.Join(dir, "cert"), keyFile: filepath.Join(dir, "key")}
	secret, err := x509.MarshalPKCS8PrivateKey(pair.PrivateKey)
	check(t, err, os.WriteFile(cert.certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Certificate[0]}), 0o600),
		os.WriteFile(cert.keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: secret}), 0o600), cert.load())
	key, keyErr := source.GenerateKey("maps.example")
	st, storeErr := store.Create(filepath.Join(dir, "store"))
	listener, err := listen("127.0.0.1:0")
	check(t, keyErr, storeErr, err)
	defer st.Close()

	config := web.Config{Store: st, Source: &source.Source{Store: st, Key: key}, Token: strings.Repeat("t", 16), Log: slog.New(slog.DiscardHandler)}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	address, stopped := make(chan string, 1), make(chan error)
	go func() {
		stopped <- service{certificate: cert}.serve(ctx, listener, config, func(url string) { address <- url })
	}()

	body, send := io.Pipe()
	finishLate := func() {
		for interrupt(); ; time.Sleep(time.Millisecond) {
			conn, err := net.Dial("tcp", listener.Addr().String())
			if err != nil {
				break
			}
			conn.Close()
		}
		_, err := io.WriteString(send, `{"type":"Point","coordinates":[1,2]}`)
		send.CloseWithError(err)
	}
	trace := httptrace.WithClientTrace(t.Context(), &httptrace.ClientTrace{Got100Continue: func() { go finishLate() }})
	request, err := http.NewRequestWithContext(trace, http.MethodPut, <-address+"/collections/a", body)
	check(t, err)
	request.Header = http.Header{"Authorization": {"Bearer " + config.Token}, "Expect": {"100-continue"}}
	response, err := lender.Client().Do(request)
	check(t, err)
	response.Body.Close()
	if err := <-stopped; err != nil || response.StatusCode != http.StatusCreated || response.TLS == nil {
		t.Errorf("status %d, %v", response.StatusCode, err)
	}
}

func TestOneEnvironmentServesEveryCommand(t *testing.T) {
	for _, name := range []string{"store", "key", "token-file", "pub", "listen"} {
		t.Setenv(variable(name), "x")
	}
	for _, c := range []struct {
		command    *cobra.Command
		args, want string
	}{
		{serveCommand(), "--listen=mine", "key=x listen=mine store=x token-file=x"},
		{serveCommand(), "--follow=up", "follow=up listen=x pub=[x] store=x"},
		{publishCommand(), "", "key=x store=x"},
		{publishCommand(), "--to=up", "to=up token-file=x"},
		{auditCommand(), "--pub=mine", "pub=[mine] store=x"},
	} {
		flags := c.command.Flags()
		check(t, flags.Parse(strings.Fields(c.args)), readEnvironment(flags))
		var got []string
		for _, name := range []string{"follow", "key", "listen", "pub", "store", "to", "token-file"} {
			if flags.Changed(name) {
				got = append(got, name+"="+flags.Lookup(name).Value.String())
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s %s: got %s", c.command.Name(), c.args, got)
		}
	}
}
