package gateway

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/web/internal/api"
)

const defaultLimit = 1000

// writeItems joins the mirror's pages until the client's is full. A filter's page may be short or empty and
// still have a next one, and GDAL and QGIS take an empty page for the end.
func (g *gateway) writeItems(r *http.Request, first *geoauth.Answer, links api.Linker) ([]byte, error) {
	q := first.Query
	values := parameters(q)
	if values.Has("resultType") {
		return writeLinked(r, first, links)
	}
	limit := defaultLimit
	if values.Has("limit") {
		limit, _ = strconv.Atoi(values.Get("limit")) // the query has checked it
	}
	features, next, err := g.fill(r.Context(), first, limit, g.patience)
	if err != nil {
		return nil, err
	}
	body := append(make([]byte, 0, len(first.JSON())+1024), `{"type":"FeatureCollection","features":[`...)
	for i, f := range features {
		if i > 0 {
			body = append(body, ',')
		}
		body = f.AppendJSON(body)
	}
	body = fmt.Appendf(body, `],"numberReturned":%d`, len(features))
	matched := new(len(features))
	if next != "" || q.Version() != 0 {
		matched = g.count(r.Context(), first)
	}
	if matched != nil {
		body = fmt.Appendf(body, `,"numberMatched":%d`, *matched)
	}
	if first.State != nil {
		body = append(body, `,"state":`...)
		body = append(body, feature.Member(first.JSON(), "state")...)
	}
	body = append(body, `,"result":{`...)
	if next != "" {
		body = append(body, `"next":`...)
		body = feature.AppendString(body, next)
	}
	return closeWithLinks(append(body, '}'), links, next), nil
}

// fill follows the pages of items from first on, until it has limit features or the last, or has some and
// its patience is over.
func (g *gateway) fill(ctx context.Context, first *geoauth.Answer, limit int, patience time.Duration) (features []feature.Feature, next string, err error) {
	began := time.Now()
	values := parameters(first.Query)
	features = first.Features
	next = first.Next
	for next != "" && len(features) < limit && (len(features) == 0 || time.Since(began) < patience) {
		values.Set("cursor", next)
		values.Set("limit", strconv.Itoa(limit-len(features)))
		q, err := related(first.Query, "/items", values)
		if err != nil {
			return nil, "", err
		}
		page, err := g.ask(ctx, q)
		if err != nil {
			return nil, "", err
		}
		if page.Digest.Root != first.Digest.Root {
			return nil, "", failure(ctx, q, geoauth.ErrOtherQuestion)
		}
		features = append(features, page.Features...)
		next = page.Next
	}
	return features, next, nil
}

// count returns the proved number of features in all pages of an answer, or nil if it cannot be had for the
// same data. Only a first page asks for it, and only once for each root.
func (g *gateway) count(ctx context.Context, page *geoauth.Answer) *int {
	values := parameters(page.Query)
	for _, name := range []string{"limit", "cursor", "skipGeometry"} {
		values.Del(name)
	}
	values.Set("resultType", "hits")
	q, err := related(page.Query, "/items", values)
	if err != nil {
		return nil
	}
	key := keyOf(page.Digest.Root, q.String())
	if count, known := g.counts.get(key); known || page.Query.Version() != 0 {
		return count
	}
	hits, err := g.ask(ctx, q)
	if failed, ok := errors.AsType[*noAnswer](err); ok && failed.refused {
		g.counts.put(key, nil) // a mirror refuses only after much work
	}
	if err != nil || hits.Digest.Root != page.Digest.Root {
		return nil
	}
	count, err := strconv.Atoi(string(feature.Member(hits.Result, "numberMatched")))
	if err != nil {
		return nil
	}
	g.counts.put(key, &count)
	return &count
}
