package main

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/mod/sumdb/note"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
)

func TestPagesMayBeSavedUnderARenewedDigest(t *testing.T) {
	st := must(store.Open(t.TempDir()))
	defer st.Close()
	src := source.Source{Store: st, Key: must(source.GenerateKey("maps.example"))}
	var features []feature.Feature
	for _, id := range []string{"1", "2"} {
		features = append(features, feature.Feature{ID: []byte(id), Properties: []byte("null"), Geometry: []byte("null")})
	}
	must(src.Publish(t.Context(), "a", features, source.Options{NoTiles: true}))
	snap := must(st.Current())
	defer snap.Release()
	q := must(geoauth.ParseQuery("/collections/a/items?limit=1", nil))
	first := must(snap.Answer(nil, q, nil))
	second := must(snap.Answer(nil, must(q.Page(first.Next)), nil))

	renewed := snap.Digest()
	renewed.Issued = renewed.Issued.Add(time.Hour)
	signer := must(note.NewSigner(strings.Fields(src.Key.Secret())[1]))
	signed := must(note.Sign(&note.Note{Text: renewed.Text()}, signer))
	before, rest, _ := bytes.Cut(second.Body, []byte(`"digest":`))
	_, after, _ := bytes.Cut(rest, []byte(`,"nodes":`))
	text := string(first.Body) + string(before) + `"digest":` + string(feature.AppendString(nil, string(signed))) + `,"nodes":` + string(after)
	path := filepath.Join(t.TempDir(), "whole.json")
	must(0, os.WriteFile(path, []byte(text), 0o600))

	// With no mirror to ask, only the file is judged.
	client := &geoauth.Client{Trust: geoauth.Trust{Keys: []geoauth.PublicKey{src.Key.Public()}}}
	_, held, err := confirmFile(t.Context(), client, path, q)
	if !errors.Is(err, geoauth.ErrUnconfirmed) || !strings.Contains(held, "the whole answer") {
		t.Errorf("%q: %v", held, err)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
