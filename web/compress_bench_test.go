//go:build unix

package web

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"syscall"
	"testing"
	"time"

	"github.com/klauspost/compress/gzip"
)

// cpuPerCall returns the mean CPU time of a call in microseconds, which other work on the machine hardly changes.
func cpuPerCall(calls int, call func()) float64 {
	used := func() time.Duration {
		var usage syscall.Rusage
		must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := used()
	for range calls {
		call()
	}
	return (used() - before).Seconds() * 1e6 / float64(calls)
}

// BenchmarkCompression gives, for kinds of reply, what gzip costs and saves. Run it with -benchtime 300x.
func BenchmarkCompression(b *testing.B) {
	roads := sample("gothenburg")
	s := siteOfRoads(b, roads)
	s.publish("countries", sample("countries"))
	s.publish("cities", sample("cities"))
	targets := [][2]string{
		{"locate", paris + "&skipGeometry=true"},
		{"locate-geometry", paris},
		{"nearest-5", "/collections/cities/nearest?point=10,50&k=5"},
		{"count", "/collections/cities/count?bbox=-20,0,60,60"},
		{"box-10", "/collections/cities/items?bbox=-20,-10,90,60&limit=10"},
		{"box-30", "/collections/cities/items?bbox=-20,-10,90,60&limit=30"},
		{"box-100", "/collections/cities/items?bbox=-20,-10,90,60&limit=100"},
		{"tile-polygons", "/collections/countries/tiles/3/4/2.mvt"},
		{"tile-points", "/collections/cities/tiles/1/1/0.mvt"},
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range 5 {
		targets = append(targets, [2]string{fmt.Sprint("route-", i), randomRoute(rng, roads)})
	}
	for _, target := range targets {
		b.Run(target[0], func(b *testing.B) {
			reply := s.get(target[1])
			if reply.Code != http.StatusOK {
				b.Fatal(reply.Body)
			}
			body := reply.Body.Bytes()
			request := httptest.NewRequest(http.MethodGet, target[1], nil)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(cpuPerCall(b.N, func() { s.ServeHTTP(&httptest.ResponseRecorder{}, request) }), "answer-µs")
			b.ReportMetric(float64(len(body)), "plain-B")
			b.ReportMetric(float64(len(body)-bytes.LastIndex(body, []byte(`"nodes":"`))), "nodes-B")
			var out bytes.Buffer
			z := compressors.Get().(*gzip.Writer)
			compress := func() {
				out.Reset()
				z.Reset(&out)
				must(z.Write(body))
				must(0, z.Close())
			}
			compress() // the first call allocates
			b.ReportMetric(cpuPerCall(b.N, compress), "gzip-µs")
			b.ReportMetric(float64(out.Len()), "gzip-B")
		})
	}
}
