//go:build linux

package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
)

func (b *bench) measureBare() error {
	s, err := b.startServer(b.self, "-bare")
	if err != nil {
		return err
	}
	defer s.stop()
	c, err := measure(func() (*client, error) { return dialHTTP(s, "/collections/layer/locate?point=%v,%v") },
		func(rng *rand.Rand) []any { return []any{rng.Float32(), rng.Float32()} })
	b.queries = append(b.queries, row("", "A bare mux handler", c.cpu, "", "", c.latency, "", "", ""))
	return err
}

func (b *bench) measurePublishing(l *layer) error {
	if err := b.pg.clear(); err != nil {
		return err
	}
	syscall.Sync() // so that neither side pays for earlier writes
	began := time.Now()
	out, err := exec.CommandContext(b.ctx, b.self, "-peak", *gisdPath, "publish", l.path, "--layer", "layer",
		"--store", b.path("store"), "--key", b.path("key.key"), "--no-tiles", fmt.Sprint("--network=", l.kind == feature.Line)).CombinedOutput()
	ours := time.Since(began)
	var peak int64
	if _, scanErr := fmt.Sscan(string(out), &peak); err != nil || scanErr != nil {
		return fmt.Errorf("publishing: %s", out)
	}
	var size int64
	objects, _ := filepath.Glob(b.path("store/objects/*"))
	for _, object := range objects {
		if info, err := os.Stat(object); err == nil {
			size += info.Size()
		}
	}
	began = time.Now()
	if err := b.pg.load(l); err != nil {
		return err
	}
	b.publishing = append(b.publishing, row(l.name, l.vertices, ours, time.Since(began), megabytes(peak), peak/int64(l.vertices), megabytes(size)))
	return nil
}

func (b *bench) measureQueries(l *layer) error {
	s, err := b.startServer(*gisdPath, "serve", "--store", b.path("store"), "--listen")
	if err != nil {
		return err
	}
	defer s.stop()
	b.queries = append(b.queries, row(l.name, "From start to first answer", "", "", "", s.startup, "", "", ""))
	for _, q := range queries[l.kind] {
		if !q.suits(l) {
			continue
		}
		q.request = "/collections/layer/" + q.request
		numbers := func(rng *rand.Rand) []any { return q.numbers(l, rng) }
		dialOurs := func() (*client, error) { return dialHTTP(s, q.request) }
		dialPeer := func() (*client, error) { return b.pg.dial(q.sql) }
		proof, verifying, err := b.verify(q, dialOurs, dialPeer, numbers)
		if err != nil {
			return fmt.Errorf("%s: %w", q.name, err)
		}
		ours, err := measure(dialOurs, numbers)
		peer, peerErr := measure(dialPeer, numbers)
		if err := errors.Join(err, peerErr); err != nil {
			return fmt.Errorf("%s: %w", q.name, err)
		}
		b.queries = append(b.queries, row(l.name, q.name, ours.cpu, peer.cpu, fmt.Sprintf("%.2g", float64(ours.cpu)/float64(peer.cpu)),
			ours.latency, peer.latency, fmt.Sprint(proof, " B"), verifying))
	}
	return nil
}

// verify checks a sample of answers, and that the peer does the same work. It returns the median size of
// a proof and the median time to verify an answer whose digest has been seen before.
func (b *bench) verify(q query, dialOurs, dialPeer func() (*client, error), numbers func(*rand.Rand) []any) (int, time.Duration, error) {
	text, err := os.ReadFile(b.path("key.pub"))
	key, keyErr := geoauth.ParsePublicKey(string(text))
	ours, oursErr := dialOurs()
	peer, peerErr := dialPeer()
	if err := errors.Join(err, keyErr, oursErr, peerErr); err != nil {
		return 0, 0, err
	}
	defer func() { _, _ = ours.close(), peer.close() }()
	const (
		sample = 500
		// Large answers end the sample early, once their proofs come to this many bytes.
		enough = 100 << 20
	)
	total := 0
	var sizes []int
	var times []time.Duration
	rng := rand.New(rand.NewPCG(4, 4))
	differ := 0
	for len(sizes) < sample && total < enough {
		question := numbers(rng)
		values, posted := bodyOf(question)
		asked, err := geoauth.ParseQuery(fmt.Sprintf(q.request, values...), posted)
		if err := errors.Join(err, ours.ask(question)); err != nil {
			return 0, 0, err
		}
		began := time.Now()
		answer, err := geoauth.Verify(ours.body.Bytes(), asked, geoauth.Trust{Keys: []geoauth.PublicKey{key}})
		if err != nil {
			return 0, 0, err
		}
		sizes = append(sizes, answer.ProofSize)
		total += answer.ProofSize
		times = append(times, time.Since(began))
		if q.sameRows {
			if err := peer.ask(question); err != nil {
				return 0, 0, err
			} else if peer.rows != len(answer.Features) {
				differ++
			}
		}
	}
	// The peer's boxes are float32 and its polygons repaired, so a few answers rightly differ.
	if differ > len(sizes)/20 {
		return 0, 0, fmt.Errorf("the servers find different numbers of features for %d of %d questions", differ, len(sizes))
	}
	return median(sizes), median(times), nil
}
