package store_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
)

// A mirror answers from a store without any key, and a user verifies the reply.
func Example() {
	dir, key := publishWells() // in place of `gisd publish`
	defer os.RemoveAll(dir)

	mirror, err := store.Open(dir)
	if err != nil {
		log.Panic(err)
	}
	defer mirror.Close()
	snapshot, err := mirror.Current()
	if err != nil {
		log.Panic(err)
	}
	defer snapshot.Release()
	q, err := geoauth.ParseQuery("/collections/wells/count?bbox=2,48,3,49", nil)
	if err != nil {
		log.Panic(err)
	}
	reply, err := snapshot.Answer(nil, q, nil)
	if err != nil {
		log.Panic(err)
	}

	answer, err := geoauth.Verify(reply.Body, q, geoauth.Trust{Keys: []geoauth.PublicKey{key}})
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(reply.Status, string(answer.Result))
	// Output: 200 {"count":1}
}

func ExampleAudit() {
	dir, key := publishWells()
	defer os.RemoveAll(dir)

	report, err := store.Audit(context.Background(), dir, []geoauth.PublicKey{key})
	if err != nil {
		log.Panic(err)
	}
	for _, layer := range report.Layers {
		fmt.Printf("%s has %d faults\n", layer.Name, len(layer.Faults))
	}
	// Output: wells has 0 faults
}

// publishWells makes a store with one layer in a temporary folder.
func publishWells() (dir string, public geoauth.PublicKey) {
	dir, err := os.MkdirTemp("", "store")
	if err != nil {
		log.Panic(err)
	}
	versions, err := store.Create(dir)
	if err != nil {
		log.Panic(err)
	}
	defer versions.Close()
	key, err := source.GenerateKey("maps.example.org")
	if err != nil {
		log.Panic(err)
	}
	well := feature.Feature{ID: []byte("1"), Properties: []byte("{}"), Geometry: []byte(`{"coordinates":[2.35,48.86],"type":"Point"}`)}
	s := &source.Source{Store: versions, Key: key}
	if _, err := s.Publish(context.Background(), "wells", []feature.Feature{well}, source.Options{}); err != nil {
		log.Panic(err)
	}
	return dir, key.Public()
}
