package geoauth_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
)

// A user who holds only the source's public key asks a mirror what lies at a point.
func Example() {
	address, textOfPubFile, stop := startMirror() // in place of `gisd serve`
	defer stop()

	key, err := geoauth.ParsePublicKey(textOfPubFile)
	if err != nil {
		log.Panic(err)
	}
	client := &geoauth.Client{
		Mirrors: []string{address},
		Trust:   geoauth.Trust{Keys: []geoauth.PublicKey{key}, MaxAge: time.Hour},
	}
	answer, err := geoauth.Ask(context.Background(), client, geoauth.Locate{Layer: "town", Point: geoauth.Point{0.5, 1.5}})
	if err != nil {
		log.Panic(err)
	}
	for _, f := range answer.Features {
		fmt.Printf("%s, says %s\n", feature.Member(f.Properties, "name"), answer.Digest.Name)
	}
	// Output: "Old Park", says maps.example.org
}

// The type of the question decides the type of the result.
func ExampleAsk() {
	client, stop := newClient()
	defer stop()

	question := geoauth.Route{Layer: "roads", From: geoauth.Point{0, 0}, To: geoauth.Point{0.01, 0.01}}
	answer, err := geoauth.Ask(context.Background(), client, question)
	if err != nil {
		log.Panic(err)
	}
	if answer.Result.Reachable {
		fmt.Printf("%.0f m in %d segments\n", *answer.Result.Meters, len(answer.Features))
	}
	// Output: 2224 m in 2 segments
}

func ExamplePages() {
	client, stop := newClient()
	defer stop()

	for page, err := range geoauth.Pages(context.Background(), client, geoauth.Items{Layer: "town", Limit: new(2)}) {
		if err != nil {
			log.Panic(err)
		}
		fmt.Println("features:", len(page.Features))
	}
	// Output:
	// features: 2
	// features: 1
}

func ExampleMissingError() {
	client, stop := newClient()
	defer stop()

	_, err := geoauth.Ask(context.Background(), client, geoauth.Item{Layer: "town", ID: "castle"})
	if missing, ok := errors.AsType[*geoauth.MissingError](err); ok {
		fmt.Println("proved: no such", missing.Answer.Missing)
	}
	// Output: proved: no such feature
}

// An answer can be verified however it came, and cannot be changed on the way.
func ExampleVerifyAnswer() {
	client, stop := newClient()
	defer stop()

	response, err := http.Get(client.Mirrors[0] + "/collections/town/count?bbox=0,0,4,4")
	if err != nil {
		log.Panic(err)
	}
	saved, err := io.ReadAll(response.Body)
	if err := errors.Join(err, response.Body.Close()); err != nil {
		log.Panic(err)
	}

	question := geoauth.Count{Layer: "town", BBox: geoauth.Box{0, 0, 4, 4}}
	answer, err := geoauth.VerifyAnswer(saved, question, client.Trust)
	if err != nil {
		log.Panic(err)
	}
	fmt.Println("count:", answer.Result.Count)

	forged := bytes.Replace(saved, []byte(`"count":2`), []byte(`"count":3`), 1)
	_, err = geoauth.VerifyAnswer(forged, question, client.Trust)
	fmt.Println("forgery caught:", errors.Is(err, geoauth.ErrAltered))
	// Output:
	// count: 2
	// forgery caught: true
}
