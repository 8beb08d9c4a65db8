package vectors_test

import (
	"flag"
	"os"
	"testing"

	"github.com/geoauth/gisd/geoauth"
)

var endpointsOut = flag.String("endpoints", "", "the file to write the table of queries to")

// TestEndpoints saves Go's table of queries as JSON, for other verifiers to hold their own to.
func TestEndpoints(t *testing.T) {
	if *endpointsOut == "" {
		t.Skip("give -endpoints FILE to save the table of queries")
	}
	if err := os.WriteFile(*endpointsOut, marshal(geoauth.Endpoints()), 0o644); err != nil {
		t.Fatal(err)
	}
}
