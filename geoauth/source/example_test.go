package source_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
)

// A source publishes a layer and then edits it. Each write is a new signed version.
func Example() {
	dir, err := os.MkdirTemp("", "store")
	if err != nil {
		log.Panic(err)
	}
	defer os.RemoveAll(dir)
	versions, err := store.Create(dir)
	if err != nil {
		log.Panic(err)
	}
	defer versions.Close()
	key, err := source.GenerateKey("maps.example.org") // keep key.Secret(), and give users key.Public()
	if err != nil {
		log.Panic(err)
	}
	s := &source.Source{Store: versions, Key: key}
	ctx := context.Background()

	// The members of a feature are canonical JSON. Package ingest makes them from files.
	well := feature.Feature{
		ID:         []byte(`"well"`),
		Properties: []byte(`{"depth":12}`),
		Geometry:   []byte(`{"coordinates":[2.35,48.86],"type":"Point"}`),
	}
	published, err := s.Publish(ctx, "wells", []feature.Feature{well}, source.Options{})
	if err != nil {
		log.Panic(err)
	}
	fmt.Println("published version", published.Digest.Version)

	// With IfVersion, the edit fails if anyone else has written since.
	well.Properties = []byte(`{"depth":15}`)
	edited, err := s.Edit(ctx, "wells", []feature.Feature{well}, nil, source.Options{IfVersion: published.Digest.Version})
	if err != nil {
		log.Panic(err)
	}
	fmt.Println("edited into version", edited.Digest.Version)
	// Output:
	// published version 1
	// edited into version 2
}
