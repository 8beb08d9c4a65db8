// Command user verifies saved answers from outside gisd's module: user TIME REQUEST FILE...
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/geoauth/gisd/geoauth"
)

func main() {
	key := must(geoauth.ParsePublicKey(string(must(os.ReadFile("source.pub")))))
	trust := geoauth.Trust{Keys: []geoauth.PublicKey{key}, At: must(time.Parse(time.RFC3339, os.Args[1]))}
	question := must(geoauth.ParseQuery(os.Args[2], nil))
	for _, file := range os.Args[3:] {
		answer, err := geoauth.Verify(must(os.ReadFile(file)), question, trust)
		if errors.Is(err, geoauth.ErrAltered) {
			fmt.Println("altered")
			continue
		}
		for _, f := range must(answer, err).Features {
			fmt.Printf("verified %s\n", f.ID)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
