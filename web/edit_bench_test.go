package web

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

func randomPoint(rng *rand.Rand, id int) feature.Feature {
	geometry := fmt.Appendf(nil, `{"coordinates":[%g,%g],"type":"Point"}`, float64(5e6+rng.IntN(1e7))/1e6, float64(45e6+rng.IntN(1e7))/1e6)
	return feature.Feature{ID: fmt.Append(nil, id), Properties: fmt.Appendf(nil, `{"name":"place %d"}`, id), Geometry: geometry}
}

// keepUp repeats each background job every second, as a running source does, until stop is called.
func (s *site) keepUp() (stop func()) {
	ctx, cancel := context.WithCancel(s.Context())
	var group sync.WaitGroup
	for what, job := range s.Jobs() {
		group.Go(func() {
			for ticks := time.Tick(time.Second); ctx.Err() == nil; <-ticks {
				if err := job(ctx); err != nil && ctx.Err() == nil {
					s.Errorf("%s: %v", what, err)
				}
			}
		})
	}
	return func() {
		cancel()
		group.Wait()
	}
}

// BenchmarkBatches posts batches of 1,000 new points to a running source, one after another, until
// the layer has grown by seven tenths. It reports how long the median and the slowest took.
func BenchmarkBatches(b *testing.B) {
	const batch = 1000
	for _, size := range []int{100_000, 1_000_000} {
		for _, tiles := range []bool{false, true} {
			b.Run(fmt.Sprintf("points=%d/tiles=%t", size, tiles), func(b *testing.B) {
				s, rng := newSite(b), rand.New(rand.NewPCG(1, 1))
				s.configure(Config{Source: s.Source, Token: token})
				url := s.listen() + "/collections/a/edits"
				var times []time.Duration
				for b.Loop() {
					features := make([]feature.Feature, size)
					for id := range features {
						features[id] = randomPoint(rng, id)
					}
					must(s.Publish(b.Context(), "a", features, source.Options{NoTiles: !tiles}))
					stop := s.keepUp()
					for id := size; id < size*17/10; id += batch {
						var put [][]byte
						for i := range batch {
							put = append(put, randomPoint(rng, id+i).AppendJSON(nil))
						}
						times = append(times, timePost(b, url, fmt.Appendf(nil, `{"put":[%s]}`, bytes.Join(put, []byte(",")))))
					}
					stop()
				}
				slices.Sort(times)
				median, slowest := times[len(times)/2], times[len(times)-1]
				b.ReportMetric(median.Seconds()*1000, "median-ms")
				b.ReportMetric(slowest.Seconds()*1000, "slowest-ms")
				b.ReportMetric(float64(slowest)/float64(median), "slowest/median")
			})
		}
	}
}

func timePost(b *testing.B, url string, body []byte) time.Duration {
	request := must(http.NewRequestWithContext(b.Context(), "POST", url, bytes.NewReader(body)))
	request.Header.Set("Authorization", "Bearer "+token)
	began := time.Now()
	reply, err := http.DefaultClient.Do(request)
	if err != nil {
		b.Fatal(err)
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		b.Fatalf("status %d", reply.StatusCode)
	}
	return time.Since(began)
}
