package web

import (
	"math"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
)

type metrics struct {
	exporter http.Handler
	started  time.Time
	kinds    map[string]*kind // by the names of routes alone, so clients cannot add series
	refusals *prometheus.CounterVec
}

// A kind holds the series of one kind of request.
type kind struct {
	// heavyGet and heavyPost differ where two queries share a path.
	heavyGet, heavyPost bool

	replies [4]prometheus.Counter // 2xx to 5xx
	seconds prometheus.Observer
	bytes   prometheus.Counter
}

func newMetrics(c Config, routes []route) metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(registry)
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	m := metrics{
		exporter: promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: 8}),
		started:  time.Now(),
		kinds:    map[string]*kind{},
		refusals: counters("gisd_refused_total", "Requests that got status 429, by the limit that they met.", "limit"),
	}
	m.refusals.WithLabelValues("heavy")
	m.refusals.WithLabelValues("token")
	replies := counters("gisd_requests_total", "Requests, by route and class of status.", "route", "status")
	bytes := counters("gisd_sent_bytes_total", "Bytes in the bodies of replies.", "route")
	seconds := add.NewHistogramVec(prometheus.HistogramOpts{
		Name: "gisd_request_seconds", Help: "Time from a request's headers to the end of its reply.",
		Buckets: []float64{.0001, .0003, .001, .003, .01, .03, .1, .3, 1, 3, 10},
	}, []string{"route"})
	names := []string{"write", "other"}
	for _, r := range routes {
		if !r.Writes {
			names = append(names, kindOf(r.Path))
		}
	}
	for _, name := range names {
		k := &kind{seconds: seconds.WithLabelValues(name), bytes: bytes.WithLabelValues(name)}
		for i, class := range []string{"2xx", "3xx", "4xx", "5xx"} {
			k.replies[i] = replies.WithLabelValues(name, class)
		}
		m.kinds[name] = k
	}
	for _, r := range routes {
		if r.Heavy && r.Method == http.MethodPost {
			m.kinds[kindOf(r.Path)].heavyPost = true
		} else if r.Heavy {
			m.kinds[kindOf(r.Path)].heavyGet = true
		}
	}
	watchDigest(add, c.Store)
	if c.Follower != nil {
		watchFollower(add, c.Follower)
	}
	return m
}

func currentDigest(st *store.Store) geoauth.Digest {
	snap, err := st.Current()
	if err != nil {
		return geoauth.Digest{}
	}
	defer snap.Release()
	return snap.Digest()
}

func watchDigest(add promauto.Factory, st *store.Store) {
	gauge := func(name, help string, empty float64, value func(geoauth.Digest) float64) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 {
			if d := currentDigest(st); d.Version != 0 {
				return value(d)
			}
			return empty
		})
	}
	gauge("gisd_version", "The version being served, or 0.", 0,
		func(d geoauth.Digest) float64 { return float64(d.Version) })
	gauge("gisd_digest_age_seconds", "Time since the digest being served was issued.", math.Inf(1),
		func(d geoauth.Digest) float64 { return time.Since(d.Issued).Seconds() })
	gauge("gisd_digest_remaining_seconds", "Time until the digest being served expires.", 0,
		func(d geoauth.Digest) float64 { return time.Until(d.Expires).Seconds() })
}

func watchFollower(add promauto.Factory, f *store.Follower) {
	gauge := func(name, help string, value func() float64) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, value)
	}
	gauge("gisd_mirror_lag_seconds", "Time since the mirror last had all that its upstream had.",
		func() float64 { return time.Since(f.Status().Level).Seconds() })
	gauge("gisd_mirror_lag_versions", "How many versions the upstream was ahead when it was last heard.",
		func() float64 { return float64(f.Status().Offered) - float64(currentDigest(f.Store()).Version) })
	gauge("gisd_mirror_damaged_files", "Files that await repair from the upstream.",
		func() float64 { return float64(f.Status().Damaged) })
	gauge("gisd_mirror_forked", "1 if the mirror has seen two different digests with one version number.", func() float64 {
		if f.Status().Forked {
			return 1
		}
		return 0
	})
	add.NewCounterFunc(prometheus.CounterOpts{Name: "gisd_mirror_fetched_bytes_total", Help: "Bytes of files fetched from the upstream."},
		func() float64 { return float64(f.Status().Fetched) })
	add.NewCounterFunc(prometheus.CounterOpts{Name: "gisd_mirror_failures_total", Help: "Attempts to follow the upstream that failed."},
		func() float64 { return float64(f.Status().Failures) })
}
