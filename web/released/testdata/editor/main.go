// Editor applies the edits on standard input to a layer and, unlike `gisd edit`, does not catch up. That leaves
// a store as a mirror may find it between two versions: with stale tiles, and without a route hierarchy.
//
//	editor STORE KEY-FILE LAYER < edits.json
//
// It is built against each release and against this tree, so it may use only what the first release exports.
package main

import (
	"context"
	"io"
	"log"
	"os"

	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/ingest"
)

func main() {
	secret := must(os.ReadFile(os.Args[2]))
	src := source.Source{
		Store: must(store.Create(os.Args[1])),
		Key:   must(source.ParseKey(string(secret))),
	}
	defer src.Store.Close()
	text := must(io.ReadAll(os.Stdin))
	edits := must(ingest.ParseEdits(text))
	must(src.Edit(context.Background(), os.Args[3], edits.Put, edits.Delete, source.Options{}))
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
