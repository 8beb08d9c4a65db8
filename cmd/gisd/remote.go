package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/web"
)

// remoteFlags are those of the commands that write to a running source.
type remoteFlags struct{ address, tokenFile string }

// register offers them in place of the sourceFlags, which c must already have.
func (f *remoteFlags) register(c *cobra.Command) {
	c.Flags().StringVar(&f.address, "to", "", "the `URL` of a running source")
	c.Flags().StringVar(&f.tokenFile, "token-file", "", "the `FILE` that holds the source's token")
	c.MarkFlagsRequiredTogether("to", "token-file")
	c.MarkFlagsRequiredTogether("store", "key")
	c.MarkFlagsOneRequired("store", "to")
	c.MarkFlagsMutuallyExclusive("store", "to")
	c.MarkFlagsMutuallyExclusive("valid-for", "to")
}

func readToken(path string) (string, error) {
	return parseFile("--token-file", path, func(text string) (string, error) {
		token := strings.TrimSpace(strings.TrimPrefix(text, "\ufeff"))
		return token, web.CheckToken(token)
	})
}

// A remote is a running source.
type remote struct {
	address, token string
	ifVersion      uint64 // unless 0
}

func (f *remoteFlags) open() (*remote, error) {
	u, err := url.Parse(f.address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || strings.ContainsAny(f.address, "?#") {
		return nil, usagef("--to must be the source's address, such as https://maps.example.org")
	}
	if host := u.Hostname(); u.Scheme == "http" && host != "localhost" && !net.ParseIP(host).IsLoopback() {
		notef("notice: the token travels unencrypted to %s; use https", host)
	}
	token, err := readToken(f.tokenFile)
	return &remote{address: strings.TrimRight(f.address, "/"), token: token}, err
}

// write sends a write whose body has the given size, or -1 if that is unknown.
func (s *remote) write(ctx context.Context, method, path string, body io.Reader, size int64) (*web.Receipt, error) {
	request, err := http.NewRequestWithContext(ctx, method, s.address+path, body)
	if err != nil {
		return nil, err
	}
	request.ContentLength = size
	request.Header.Set("Authorization", "Bearer "+s.token)
	if s.ifVersion != 0 {
		request.Header.Set("If-Match", fmt.Sprintf(`"%d"`, s.ifVersion))
	}
	request.Header.Set("Expect", "100-continue") // so that a refusal comes before a long body is sent
	// Following a redirect could turn the write into a GET, whose success would pass for the write's.
	client := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := client.Do(request)
	if local, ok := errors.AsType[inputError](err); ok {
		return nil, local
	} else if err != nil {
		return nil, fmt.Errorf("%w: %w", geoauth.ErrUnreachable, err)
	}
	defer response.Body.Close()
	var reply struct {
		web.Receipt
		Detail string
	}
	err = json.NewDecoder(io.LimitReader(response.Body, 16<<20)).Decode(&reply)
	switch status := response.StatusCode; {
	case status/100 == 3:
		return nil, fmt.Errorf("the server redirects to %.200q: give the source's own address to --to", response.Header.Get("Location"))
	case status/100 != 2:
		return nil, &geoauth.ServerError{Status: status, Detail: reply.Detail}
	case err != nil || reply.Version == 0:
		return nil, errors.New("the reply is not that of a gisd source: check --to")
	}
	return &reply.Receipt, nil
}

// An inputError is a failure to read what is being sent, which is no fault of the server.
type inputError struct{ error }
