//go:build linux

// Command bench measures gisd beside PostgreSQL with PostGIS and pgRouting, on
// the same data and queries, and prints Markdown tables.
//
//	bench [flags] [FILE.geojson[.gz] …]
//
// A file of lines is taken as a road network. Without files it generates seeded
// layers. It starts and stops its own servers, on loopback, in a scratch folder.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"time"
)

var (
	gisdPath  = flag.String("gisd", "./gisd", "the gisd binary")
	pgBin     = flag.String("postgres", "/usr/lib/postgresql/15/bin", "the folder of PostgreSQL's programs")
	duration  = flag.Duration("time", 3*time.Second, "how long to send each query to each server")
	only      = flag.String("only", "", "of the generated layers, only those whose name holds this")
	onlyQuery = flag.String("query", "", "only the queries whose name holds this")
	bare      = flag.String("bare", "", "serve a bare mux handler on this address, as the floor of an HTTP server's cost")
	peak      = flag.Bool("peak", false, "run the command that follows, and print its peak memory in bytes")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if *bare != "" {
		log.Fatal(serveBare(*bare))
	}
	work := run
	if *peak {
		work = printPeak
	}
	if err := work(); err != nil {
		log.Fatal("bench: ", err)
	}
}

// A bench holds the servers of one run and the rows measured so far.
type bench struct {
	ctx                 context.Context
	dir, self           string
	pg                  *postgres
	publishing, queries []string
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	dir, err := os.MkdirTemp("", "gisd-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b := &bench{ctx: ctx, dir: dir}
	if b.pg, err = startPostgres(ctx, dir); err != nil {
		return err
	}
	defer b.pg.stop()
	if b.self, err = os.Executable(); err != nil {
		return err
	}
	if err := finish(exec.Command(*gisdPath, "keygen", "--name", "bench.example", "--out", b.path("key"))); err != nil {
		return err
	}
	if err := b.measureBare(); err != nil {
		return err
	}
	for path, err := range layerFiles(dir, flag.Args()) {
		if err == nil {
			err = b.measureLayer(path)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", filepath.Base(path), err)
		}
	}
	printTable(b.publishing, "Layer", "Vertices", "gisd", "ogr2ogr and index", "Peak memory", "Bytes a vertex", "Store")
	printTable(b.queries, "Layer", "Query", "gisd CPU", "Peer CPU", "Ratio", "gisd latency", "Peer latency", "Proof", "Verifying")
	return nil
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) measureLayer(path string) error {
	l, err := readLayer(path)
	if err != nil {
		return err
	}
	log.Printf("%s: %d vertices", l.name, l.vertices)
	defer os.RemoveAll(b.path("store"))
	if err := b.measurePublishing(l); err != nil {
		return err
	}
	if err := b.pg.prepare(l); err != nil {
		return err
	}
	return b.measureQueries(l)
}
