package gateway

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/geoauth/gisd/geoauth"
)

// pastOf returns the asOf or the version of a question, which its parser has checked. What it lacks is zero.
func pastOf(q *geoauth.Query) (asOf time.Time, version uint64) {
	values := parameters(q)
	asOf, _ = time.Parse(time.RFC3339, values.Get("asOf"))
	version, _ = strconv.ParseUint(values.Get("version"), 10, 64)
	return asOf, version
}

// metadataFor asks for the metadata of the state that q is about.
func metadataFor(q *geoauth.Query) geoauth.Question[geoauth.MetadataResult] {
	question := geoauth.Metadata{Layer: q.Layer()}
	switch asOf, version := pastOf(q); {
	case q.Past() == "":
		return question
	case version != 0:
		return geoauth.AtVersion(version, question)
	default:
		return geoauth.AsOf(asOf, question)
	}
}

// explainFuture returns the client's fault if q is about a time or a version after the mirrors' digest, or else nil.
func (g *gateway) explainFuture(ctx context.Context, q *geoauth.Query) (fault error) {
	if q.Past() == "" {
		return nil
	}
	if layers, err := askFor(ctx, g, geoauth.Layers{}); err == nil {
		fault = afterDigest(q, layers.Digest)
	}
	return fault
}

func afterDigest(q *geoauth.Query, d geoauth.Digest) error {
	asOf, version := pastOf(q)
	if asOf.After(d.Issued) {
		return &geoauth.ParamError{Name: "asOf", Reason: fmt.Sprintf(
			"is after the digest was issued, at %s, so nothing is known of that time yet: give an earlier one", d.Issued.Format(time.RFC3339Nano))}
	}
	if version > d.Version {
		return &geoauth.ParamError{Name: "version", Reason: fmt.Sprintf("is above the digest's, so nothing is known of it yet: give at most %d", d.Version)}
	}
	return nil
}
