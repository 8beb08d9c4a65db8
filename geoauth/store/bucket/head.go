package bucket

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/minio/minio-go/v7"

	"github.com/geoauth/gisd/geoauth/store"
)

// A headFile is the bucket's file head as it was read. Its text is nil if there is none.
type headFile struct {
	text []byte
	etag string // without quotes
}

func (b *Bucket) readHead(ctx context.Context) (headFile, error) {
	text, etag, err := b.read(ctx, "head")
	if err != nil {
		return headFile{}, fmt.Errorf("reading the bucket's head: %w", err)
	}
	return headFile{text, etag}, nil
}

// A condition is a way to ask the service to write the head only if it is unchanged.
type condition int

const (
	standard      condition = iota // If-Match with the ETag in quotes, or If-None-Match: * for a first head
	unquoted                       // Ceph, and so DigitalOcean Spaces, compares the quotes too, and replies 412
	unconditional                  // Backblaze B2 replies 501 to any condition
	refused                        // there is no safe way left
)

// replaceHead writes text in place of old, and reports whether it had to do so without a condition.
//
// A refusal alone does not tell a race from a service that dislikes the condition, so the head is read before
// each attempt, and a changed one ends them. That also guards services that ignore conditions, but for a moment.
func (b *Bucket) replaceHead(ctx context.Context, old headFile, text []byte) (unguarded bool, err error) {
	how := standard
	if old.text != nil && old.etag == "" {
		how = unconditional
	}
	var refusal error
	for {
		now, err := b.readHead(ctx)
		switch {
		case err != nil:
			return false, err
		case bytes.Equal(now.text, text): // the reply to a write was lost, or another push had the same head
			return false, nil
		case !bytes.Equal(now.text, old.text):
			return false, raceError(now)
		case how == refused:
			return false, fmt.Errorf("the service refused to replace a head that seems unchanged; "+
				"another push may be at work, or a cache may be in front of the bucket: %w", refusal)
		}
		refusal = b.writeHead(ctx, now, text, how)
		if refusal == nil {
			break
		}
		reply, _ := errors.AsType[minio.ErrorResponse](refusal)
		switch status := reply.StatusCode; {
		case status == http.StatusNotImplemented && how != unconditional:
			how = unconditional
		case status == http.StatusPreconditionFailed && how == standard && old.text != nil:
			how = unquoted
		case status == http.StatusPreconditionFailed, status == http.StatusConflict, reply.Code == minio.NoSuchKey:
			// A read may be stale, so a service that does judge conditions is never written to without one.
			how = refused
		default:
			return false, refusal
		}
	}
	if how != unconditional {
		return false, nil
	}
	now, err := b.readHead(ctx)
	if err == nil && !bytes.Equal(now.text, text) {
		err = raceError(now)
	}
	return true, err
}

func raceError(now headFile) error {
	change := "deleted the bucket's head"
	if d, err := store.HeadDigest(now.text); err == nil {
		change = fmt.Sprintf("put version %d in the bucket", d.Version)
	} else if now.text != nil {
		change = "replaced the bucket's head"
	}
	return fmt.Errorf("another writer %s during this push, which leaves it so: run only one push for a prefix, and push again", change)
}

func (b *Bucket) writeHead(ctx context.Context, old headFile, text []byte, how condition) error {
	o := minio.PutObjectOptions{ContentType: "text/plain; charset=utf-8", CacheControl: "no-cache"}
	switch {
	case how == unconditional:
	case how == unquoted:
		ctx = context.WithValue(ctx, unquotedKey{}, old.etag)
	case old.text == nil:
		o.SetMatchETagExcept("*")
	default:
		o.SetMatchETag(old.etag)
	}
	return b.write(ctx, "head", bytes.NewReader(text), int64(len(text)), o)
}

type unquotedKey struct{}

// An unquotedTransport sends the ETag in a write's context as If-Match, since the S3 client would quote it.
// The request is signed by then, but a signature need not cover this header.
type unquotedTransport struct{ http.RoundTripper }

func (t unquotedTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	if etag, ok := r.Context().Value(unquotedKey{}).(string); ok && r.Method == http.MethodPut {
		r = r.Clone(r.Context())
		r.Header.Set("If-Match", etag)
	}
	return t.RoundTripper.RoundTrip(r)
}
