package geoauth

import (
	"bytes"
	"crypto/rand"
	"errors"
	"strings"
	"testing"
	"time"

	"golang.org/x/mod/sumdb/note"
)

// noteKey returns a public key, and a function that signs any text with its private half.
func noteKey(t testing.TB, name string) (PublicKey, func(string) []byte) {
	secret, public, _ := note.GenerateKey(rand.Reader, name)
	signer, _ := note.NewSigner(secret)
	key, err := ParsePublicKey("gisd-public-key-1 " + public + "\r\n")
	if err != nil {
		t.Fatal(err)
	}
	return key, func(text string) []byte {
		signed, err := note.Sign(&note.Note{Text: text}, signer)
		if err != nil {
			t.Fatal(err)
		}
		return signed
	}
}

var sampleDigest = Digest{
	Name: "maps.example", Version: 7, Root: [32]byte{0xab}, Files: [32]byte{2},
	Issued: time.Date(2026, 1, 2, 3, 4, 5, 6e6, time.UTC), Expires: time.Date(2026, 1, 9, 3, 4, 5, 0, time.UTC),
}

func TestTrustJudgesDigest(t *testing.T) {
	d := sampleDigest
	key, sign := noteKey(t, d.Name)
	namesake, _ := noteKey(t, d.Name)
	signed, keys := sign(d.Text()), []PublicKey{key}
	// The note is remembered after the first case, which must not excuse it from any check.
	for i, c := range []struct {
		trust Trust
		want  error
	}{
		{Trust{Keys: keys, At: d.Issued, MinVersion: 7}, nil},
		{Trust{Keys: []PublicKey{namesake, key, key}, At: d.Expires}, nil},
		{Trust{Keys: []PublicKey{namesake}, At: d.Issued}, ErrOtherKey},
		{Trust{Keys: keys, At: d.Expires.Add(time.Millisecond)}, ErrExpired},
		{Trust{Keys: keys, At: d.Issued.Add(-clockSkew)}, nil},
		{Trust{Keys: keys, At: d.Issued.Add(-clockSkew - 1)}, ErrFuture},
		{Trust{Keys: keys, At: d.Issued.Add(time.Second), MaxAge: time.Second}, nil},
		{Trust{Keys: keys, At: d.Issued.Add(time.Second + 1), MaxAge: time.Second}, ErrTooOld},
		{Trust{Keys: keys, At: d.Issued, MinVersion: 8}, ErrRolledBack},
	} {
		if got, err := c.trust.Open(signed); !errors.Is(err, c.want) || err == nil && got != d {
			t.Errorf("case %d: got %v, %v; want error %v", i, got, err, c.want)
		}
	}
	for _, keys := range [][]PublicKey{nil, {{}}} {
		if _, err := (Trust{Keys: keys, At: d.Issued}).Open(signed); err == nil {
			t.Error("accepted without a key")
		}
	}
	trust := Trust{Keys: keys, At: d.Issued}
	for i := range len(d.Text()) {
		signed[i] ^= 1
		if _, err := trust.Open(signed); err == nil {
			t.Errorf("accepted with byte %d changed", i)
		}
		signed[i] ^= 1
	}
	if _, err := trust.Open(bytes.Replace(signed, []byte("version 7"), []byte("version 8"), 1)); !errors.Is(err, ErrBadSignature) {
		t.Errorf("a changed version: %v", err)
	}
}

func TestDigestHasOneSpelling(t *testing.T) {
	key, sign := noteKey(t, sampleDigest.Name)
	trust := Trust{Keys: []PublicKey{key}, At: sampleDigest.Issued}
	for _, change := range [][2]string{
		{"digest 1", "digest 2"}, {"gisd", "other"}, {"version 7", "version 07"}, {"version 7", "version 0"},
		{"version 7", "version 9007199254740992"}, {"root ab", "root AB"}, {"root ab", "root abab"}, {"root ab", "root "},
		{"files", "root"}, {".006Z", ".006+00:00"}, {".000Z", "Z"}, {".000Z\n", ".000Z\nmore\n"},
	} {
		if _, err := trust.Open(sign(strings.Replace(sampleDigest.Text(), change[0], change[1], 1))); !errors.Is(err, ErrUnknownFormat) {
			t.Errorf("%q: %v", change, err)
		}
	}
	if _, err := trust.Open(sign(strings.Replace(sampleDigest.Text(), "maps", "other", 1))); !errors.Is(err, ErrOtherKey) {
		t.Errorf("another source's name: %v", err)
	}
}

func TestParsePublicKeyNamesTheCause(t *testing.T) {
	key, _ := noteKey(t, "a")
	for text, want := range map[string]string{
		"": "not a gisd public key",
		"gisd-private-key-1 PRIVATE+KEY+a+0+AAAA":      "private key",
		strings.Replace(key.String(), "-1 ", "-2 ", 1): "newer gisd",
		strings.Replace(key.String(), " a+", " b+", 1): "damaged",
	} {
		if _, err := ParsePublicKey(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func BenchmarkOpenRememberedDigest(b *testing.B) {
	key, sign := noteKey(b, sampleDigest.Name)
	trust, signed := Trust{Keys: []PublicKey{key}, At: sampleDigest.Issued}, sign(sampleDigest.Text())
	for b.Loop() {
		if _, err := trust.Open(signed); err != nil {
			b.Fatal(err)
		}
	}
}
