package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"strings"
)

// An Upstream is a copy of a store's files that a [Follower] reads. Nothing that it returns is trusted.
type Upstream interface {
	// Fetch returns the file "head" or "objects/SHA256" from an offset on, for as long as ctx lasts.
	// The error matches [fs.ErrNotExist] if there is no such file.
	Fetch(ctx context.Context, name string, offset int64) (io.ReadCloser, error)
}

// A PackUpstream is an upstream that may also have packs, which are several times smaller than its objects.
type PackUpstream interface {
	Upstream
	// FetchPack returns the file of that name in [PackFolder], for as long as ctx lasts.
	// The error matches [fs.ErrNotExist] if there is no such file.
	FetchPack(ctx context.Context, name string) (io.ReadCloser, error)
}

type webUpstream struct {
	base   *url.URL
	client http.Client
}

// WebUpstream returns the upstream at an address: a gisd, or any web server that has a store's files.
// It follows no redirect, so the server cannot send a mirror's requests into the mirror's own network.
func WebUpstream(address string) (Upstream, error) {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || strings.ContainsAny(address, "?#") {
		return nil, errors.New("an upstream's address looks like https://maps.example.org or https://example.org/maps")
	}
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &webUpstream{u, http.Client{CheckRedirect: stay}}, nil
}

func (u *webUpstream) FetchPack(ctx context.Context, name string) (io.ReadCloser, error) {
	return u.Fetch(ctx, PackFolder+name, 0)
}

func (u *webUpstream) Fetch(ctx context.Context, name string, offset int64) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, u.base.JoinPath(name).String(), nil)
	if err != nil {
		return nil, err
	}
	if offset > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", offset))
	}
	response, err := u.client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return nil, failure.Err // without the address, which may hold a secret
	} else if err != nil {
		return nil, err
	}
	switch status := response.StatusCode; {
	case status == http.StatusPartialContent: // if it is the wrong part, the hash will tell
	case status == http.StatusOK: // the server may know no ranges
		err = skip(ctx, response.Body, offset)
	case status == http.StatusNotFound:
		// An upstream without packs replies so to every other request. Reading on keeps the connection.
		n, _ := io.CopyN(io.Discard, response.Body, stallBytes)
		reportSkipped(ctx, n)
		err = fmt.Errorf("the server replied 404: %w", fs.ErrNotExist)
	case status/100 == 3:
		err = fmt.Errorf("the server redirects to %.200q: follow that address if you trust it", response.Header.Get("Location"))
	default:
		err = fmt.Errorf("the server replied %d %s", status, http.StatusText(status))
	}
	if err != nil {
		response.Body.Close()
		return nil, err
	}
	return response.Body, nil
}

// skippedKey is the context key of a func(int64) that is told of the bytes which a Fetch passes over.
// A follower would otherwise take the time for a stall, and never get past a large partial file.
type skippedKey struct{}

func reportSkipped(ctx context.Context, size int64) {
	if report, ok := ctx.Value(skippedKey{}).(func(int64)); ok {
		report(size)
	}
}

// skip reads past the bytes that the caller has already.
func skip(ctx context.Context, body io.Reader, size int64) error {
	for size > 0 {
		n, err := io.CopyN(io.Discard, body, min(size, stallBytes))
		if err != nil {
			return fmt.Errorf("the server ignores Range, and its file ends before the part that is needed: %w", err)
		}
		reportSkipped(ctx, n)
		size -= n
	}
	return nil
}
