package geoauth

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"net/http"
	"strings"
	"sync/atomic"
	"time"
	"unicode"

	"github.com/geoauth/gisd/geoauth/internal/query"
)

// ErrUnreachable means that no mirror gave a whole reply, or that each said that it cannot answer now.
var ErrUnreachable = errors.New("the server was not reached")

// A ServerError is a mirror's refusal. Nothing proves it.
type ServerError struct {
	Status int    // of HTTP
	Detail string // the mirror's own words, if it gave any
}

func (e *ServerError) Error() string {
	text := strings.TrimSpace(fmt.Sprintf("the server replied %d %s", e.Status, http.StatusText(e.Status)))
	if e.Detail == "" {
		return text
	}
	// A detail is a mirror's text, so it is always quoted. Backquotes spare the escapes of its own quotes.
	unprintable := func(c rune) bool { return !unicode.IsPrint(c) }
	if strings.Contains(e.Detail, `"`) && !strings.ContainsFunc(e.Detail, unprintable) {
		return fmt.Sprintf("%s: %#.1000q", text, e.Detail)
	}
	return fmt.Sprintf("%s: %.1000q", text, e.Detail)
}

// Is makes the statuses by which a server or its proxy says "not now" match [ErrUnreachable].
func (e *ServerError) Is(target error) bool {
	return target == ErrUnreachable && e.Status >= http.StatusBadGateway && e.Status <= http.StatusGatewayTimeout
}

// A Client asks the mirrors of one source, and returns only what it has verified. Once it has seen a
// version, it accepts no older one for a new question. It is safe for concurrent use, and must not be
// changed or copied after its first use.
type Client struct {
	// Mirrors are addresses such as https://maps.example.org. The client stays with one until it fails or lies.
	Mirrors []string
	Trust   Trust
	// HTTP sends the requests. If it is nil, each may take up to two minutes.
	// Redirects are not followed, unless it has a CheckRedirect that allows them.
	HTTP *http.Client
	// MaxBytes bounds the size of one reply, after decompression. Zero means 256 MiB.
	// A hostile reply can take about ten times its size in memory before it is rejected.
	MaxBytes int64
	// OnFailure, unless it is nil, is told of each mirror that fails or lies, even if another then answers.
	// The error may quote the mirror.
	OnFailure func(mirror string, q *Query, err error)

	preferred atomic.Int64
	newest    atomic.Uint64
	paged     pagedRoots
}

var defaultHTTP = &http.Client{Timeout: 2 * time.Minute}

// Ask returns the verified answer to q. That a layer or a feature does not exist is an answer too:
// see [Answer.Missing]. If every mirror fails, the error matches [ErrUnreachable] only if none was reached.
// [ErrBug] is returned at once, and the client stays with the mirror.
func (c *Client) Ask(ctx context.Context, q *Query) (*Answer, error) {
	if err := query.Check(q.inner()); err != nil {
		return nil, err
	}
	return c.ask(ctx, q, c.paged.root(q.Version()))
}

// ask accepts only the given root, unless that is zero.
func (c *Client) ask(ctx context.Context, q *Query, root [32]byte) (*Answer, error) {
	if len(c.Mirrors) == 0 {
		return nil, errors.New("the client has no mirror to ask")
	}
	trust := c.Trust
	trust.Root = cmp.Or(trust.Root, root)
	if q.Version() == 0 { // a later page rightly comes from the version of the first
		trust.MinVersion = max(trust.MinVersion, c.newest.Load())
	}
	var refused, unreached []error
	first := int(c.preferred.Load())
	for i := range c.Mirrors {
		at := (first + i) % len(c.Mirrors)
		answer, err := c.askOne(ctx, c.Mirrors[at], q, trust)
		if err == nil {
			c.preferred.Store(int64(at))
			c.remember(answer.Digest.Version)
			if answer.Next != "" {
				c.paged.remember(answer.Digest)
			}
			return answer, nil
		}
		if errors.Is(err, ErrBug) {
			return nil, err
		}
		if c.OnFailure != nil && ctx.Err() == nil {
			c.OnFailure(c.Mirrors[at], q, err)
		}
		if len(c.Mirrors) > 1 {
			err = fmt.Errorf("mirror %d: %w", at+1, err)
		}
		if errors.Is(err, ErrUnreachable) {
			unreached = append(unreached, err)
		} else {
			refused = append(refused, err)
		}
	}
	if refused != nil {
		return nil, errors.Join(refused...)
	}
	return nil, errors.Join(unreached...)
}

// Version returns the highest version that the client has verified, from any mirror and under any of its
// keys, or 0. A program that saves it, and sets it as [Trust.MinVersion], is not rolled back by a restart.
func (c *Client) Version() uint64 { return c.newest.Load() }

// remember raises the newest version, and never lowers it, whatever other goroutines do meanwhile.
func (c *Client) remember(version uint64) {
	for {
		seen := c.newest.Load()
		if seen >= version || c.newest.CompareAndSwap(seen, version) {
			return
		}
	}
}

// Pages yields the answer to q and every page after it, all of one version. It ends after an error.
func (c *Client) Pages(ctx context.Context, q *Query) iter.Seq2[*Answer, error] {
	return func(yield func(*Answer, error) bool) {
		page, err := c.Ask(ctx, q)
		for err == nil {
			// These are copied first, because the caller may change the page.
			next := page.Next
			root := page.Digest.Root
			if !yield(page, nil) || next == "" {
				return
			}
			var following *Query
			following, err = q.Page(next)
			if err == nil {
				page, err = c.ask(ctx, following, root)
			}
		}
		yield(nil, err)
	}
}

func (c *Client) askOne(ctx context.Context, mirror string, q *Query, trust Trust) (*Answer, error) {
	status, body, err := c.fetch(ctx, mirror, q)
	if err != nil {
		return nil, err
	}
	if status != http.StatusOK {
		var reply struct {
			Detail string
			Proof  json.RawMessage
		}
		_ = json.Unmarshal(body, &reply) // a proxy's error page is not JSON, and has no detail
		if status != http.StatusNotFound || reply.Proof == nil {
			return nil, &ServerError{Status: status, Detail: reply.Detail}
		}
	}
	return Verify(body, q, trust)
}

func (c *Client) fetch(ctx context.Context, mirror string, q *Query) (status int, body []byte, err error) {
	posted := q.Body()
	method := http.MethodGet
	if len(posted) > 0 {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(ctx, method, strings.TrimRight(mirror, "/")+q.String(), bytes.NewReader(posted))
	if err != nil {
		return 0, nil, err
	}
	if method == http.MethodPost {
		request.Header.Set("Content-Type", "application/geo+json")
	}
	client := *cmp.Or(c.HTTP, defaultHTTP)
	if client.CheckRedirect == nil { // or a mirror could aim the user's requests at any other host
		client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	}
	response, err := client.Do(request)
	if err != nil {
		// net/http quotes a malformed header in full, and that can be megabytes of the mirror's text.
		return 0, nil, fmt.Errorf("%w: %.2000w", ErrUnreachable, err)
	}
	defer response.Body.Close()
	if to := response.Header.Get("Location"); to != "" && response.StatusCode/100 == 3 {
		return 0, nil, &ServerError{Status: response.StatusCode, Detail: "it redirects to " + to}
	}
	limit := cmp.Or(c.MaxBytes, 256<<20)
	// Room for the stated length saves growing the buffer. A mirror may lie, so it gets 1 MiB at most.
	expected := min(max(response.ContentLength, 0), 1<<20)
	reply := bytes.NewBuffer(make([]byte, 0, expected+bytes.MinRead))
	_, err = reply.ReadFrom(http.MaxBytesReader(nil, response.Body, limit))
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return 0, nil, fmt.Errorf("the reply is larger than %d bytes: ask for a smaller limit or skipGeometry=true, or allow more bytes", limit)
	}
	if err != nil {
		return 0, nil, fmt.Errorf("%w: the reply broke off: %.2000w", ErrUnreachable, err)
	}
	return response.StatusCode, reply.Bytes(), nil
}
