// Package bucket keeps a copy of a store in S3-compatible object storage, for mirrors to follow.
//
// Below its prefix the bucket has the store's own layout, head and objects/SHA256, and their packs. So a web
// server or a CDN in front of it is an upstream too.
package bucket

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"github.com/minio/minio-go/v7/pkg/s3utils"

	"github.com/geoauth/gisd/geoauth/store"
)

// A Bucket is a prefix in a bucket. It is a [store.PackUpstream], and is safe for concurrent use.
type Bucket struct {
	core         *minio.Core
	name, prefix string
	pushed       *recent
}

// Open returns the bucket at an address such as s3://BUCKET/PREFIX, on the service at endpoint, such as
// https://s3.example.org. It sends no request.
//
// Credentials come from AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_SESSION_TOKEN, and the region
// from AWS_REGION. Without them requests are anonymous: no other host is ever asked for credentials.
func Open(address, endpoint string) (*Bucket, error) { return OpenWith(address, endpoint, Options{}) }

// Options say how to reach a service.
type Options struct {
	// Addressing is where a request names the bucket: "path" for s3.example.org/BUCKET, or "virtual" for
	// BUCKET.s3.example.org. The default, "auto", is virtual for Amazon, Google and Alibaba, and else path.
	Addressing string

	transport http.RoundTripper // for tests
}

var lookups = map[string]minio.BucketLookupType{"auto": minio.BucketLookupAuto, "path": minio.BucketLookupPath, "virtual": minio.BucketLookupDNS}

// OpenWith is like [Open], with options.
func OpenWith(address, endpoint string, o Options) (*Bucket, error) {
	rest, ok := strings.CutPrefix(address, "s3://")
	name, prefix, _ := strings.Cut(rest, "/")
	if !ok || s3utils.CheckValidBucketName(name) != nil {
		return nil, errors.New("a bucket's address looks like s3://BUCKET or s3://BUCKET/PREFIX")
	}
	prefix = strings.Trim(prefix, "/")
	if prefix != "" {
		prefix += "/"
	}
	u, err := url.Parse(strings.TrimRight(endpoint, "/"))
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || u.RequestURI() != "/" {
		return nil, errors.New("the endpoint of object storage looks like https://s3.example.org, without the bucket")
	}
	lookup, ok := lookups[cmp.Or(o.Addressing, "auto")]
	if !ok {
		return nil, fmt.Errorf("the addressing of object storage is auto, path or virtual, not %.40q", o.Addressing)
	}
	if lookup == minio.BucketLookupDNS && net.ParseIP(u.Hostname()) != nil {
		return nil, errors.New("virtual addressing puts the bucket before the endpoint's name, so the endpoint cannot be an IP address")
	}
	if o.transport == nil {
		o.transport, err = minio.DefaultTransport(u.Scheme == "https")
		if err != nil {
			return nil, err
		}
	}
	core, err := minio.NewCore(u.Host, &minio.Options{
		Creds: credentials.NewEnvAWS(), Secure: u.Scheme == "https", MaxRetries: 3,
		BucketLookup: lookup, Transport: unquotedTransport{o.transport},
		Region: cmp.Or(os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION")),
	})
	if err != nil {
		return nil, err
	}
	return &Bucket{core, name, prefix, new(recent)}, nil
}

// Fetch returns a file of the store from an offset on.
func (b *Bucket) Fetch(ctx context.Context, name string, offset int64) (io.ReadCloser, error) {
	body, _, err := b.get(ctx, name, offset)
	return body, err
}

// FetchPack returns a pack.
func (b *Bucket) FetchPack(ctx context.Context, name string) (io.ReadCloser, error) {
	return b.Fetch(ctx, store.PackFolder+name, 0)
}

func (b *Bucket) get(ctx context.Context, name string, offset int64) (body io.ReadCloser, etag string, err error) {
	var o minio.GetObjectOptions
	if offset > 0 {
		o.Set("Range", fmt.Sprintf("bytes=%d-", offset))
	}
	body, info, _, err := b.core.GetObject(ctx, b.name, b.prefix+name, o)
	if minio.ToErrorResponse(err).Code == minio.NoSuchKey {
		return nil, "", fmt.Errorf("the bucket has no %s: %w", b.prefix+name, fs.ErrNotExist)
	}
	return body, info.ETag, err
}

// read returns a small file, or nil if there is none.
func (b *Bucket) read(ctx context.Context, name string) (data []byte, etag string, err error) {
	body, etag, err := b.get(ctx, name, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, "", nil
	} else if err != nil {
		return nil, "", err
	}
	defer body.Close()
	data, err = io.ReadAll(io.LimitReader(body, 256<<20))
	return data, etag, err
}

func (b *Bucket) write(ctx context.Context, name string, content io.Reader, size int64, o minio.PutObjectOptions) error {
	// Not every service decodes signed chunks. Content-MD5 guards the transfer on all of them.
	o.DisableContentSha256, o.SendContentMd5 = true, true
	if _, err := b.core.Client.PutObject(ctx, b.name, b.prefix+name, content, size, o); err != nil {
		return fmt.Errorf("writing %s: %w", b.prefix+name, err)
	}
	return nil
}
