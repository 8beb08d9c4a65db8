package geoauth_test

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth"
)

func TestAMirrorCannotFillAnError(t *testing.T) {
	mirror := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", "%"+strings.Repeat("z", 100_000))
		w.WriteHeader(http.StatusFound)
	}))
	defer mirror.Close()
	client := geoauth.Client{Mirrors: []string{mirror.URL}}
	_, err := client.Ask(t.Context(), must(geoauth.ParseQuery("/collections", nil)))
	if !errors.Is(err, geoauth.ErrUnreachable) {
		t.Fatalf("got %.200v", err)
	}
	if size := len(err.Error()); size > 3000 {
		t.Errorf("the error has %d bytes", size)
	}
}

func TestARefusalIsQuotedReadably(t *testing.T) {
	for detail, want := range map[string]string{
		`no field "a"`:         "`no field \"a\"`",
		"no field \"a\"\u009b": `"no field \"a\"\u009b"`,
		"no field \"`\"":       `"no field \"` + "`" + `\""`,
	} {
		if got := (&geoauth.ServerError{Status: 400, Detail: detail}).Error(); got != "the server replied 400 Bad Request: "+want {
			t.Error(got)
		}
	}
}
