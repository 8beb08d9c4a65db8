package source

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/store"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newSource(t testing.TB) *Source {
	s := &Source{Store: must(store.Open(t.TempDir())), Key: must(GenerateKey("maps.example"))}
	t.Cleanup(s.Store.Close)
	return s
}

// signed returns the store's digest as a user of key sees it.
func signed(s *Source, key *Key) (geoauth.Digest, error) {
	snap := must(s.Store.Current())
	defer snap.Release()
	return geoauth.Trust{Keys: []geoauth.PublicKey{key.Public()}}.Open(snap.Note())
}

var triangle = []feature.Feature{{
	ID: []byte("1"), Properties: []byte("null"), Geometry: []byte(`{"coordinates":[[[0,0],[4,0],[0,4],[0,0]]],"type":"Polygon"}`),
}}

func TestWritesSignTheNextVersion(t *testing.T) {
	s, ctx := newSource(t), t.Context()
	empty := must(s.Renew(ctx))
	added := must(s.Publish(ctx, "a", triangle, Options{}))
	replaced := must(s.Publish(ctx, "a", nil, Options{IfVersion: 2}))
	deleted := must(s.Delete(ctx, "a", Options{}))
	for i, r := range []Receipt{empty, added, replaced, deleted} {
		validity := []time.Duration{10 * time.Minute, DefaultValidity, DefaultValidity, 10 * time.Minute}[i]
		if d := r.Digest; d.Version != uint64(i+1) || r.Created != (i == 1) || d.Expires.Sub(d.Issued) != validity {
			t.Errorf("write %d: %+v", i, r)
		}
	}
	if deleted.Digest.Root != empty.Digest.Root || added.Digest.Root == replaced.Digest.Root {
		t.Error("the root does not follow the layers")
	}
	if d := must(signed(s, s.Key)); d != deleted.Digest {
		t.Errorf("the store has %+v", d)
	}
}

func TestRefusedWritesChangeNothing(t *testing.T) {
	s, ctx := newSource(t), t.Context()
	before := must(s.Publish(ctx, "a", triangle, Options{})).Digest
	stranger := &Source{Store: s.Store, Key: must(GenerateKey("maps.example"))}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	failure := func(_ Receipt, err error) error { return err }
	for i, c := range []struct{ got, want error }{
		{failure(s.Publish(ctx, "b", triangle, Options{IfVersion: 2})), store.ErrConflict},
		{failure(s.Publish(cancelled, "b", triangle, Options{})), context.Canceled},
		{failure(s.Delete(ctx, "b", Options{})), store.ErrNoLayer},
		{failure(stranger.Publish(ctx, "b", triangle, Options{})), ErrOtherKey},
		{failure(stranger.Renew(ctx)), ErrOtherKey},
		{failure(s.Adopt(ctx, stranger.Key.Public())), ErrOtherKey},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("case %d: got %v, want %v", i, c.got, c.want)
		}
	}
	if failure(s.Publish(ctx, "../b", triangle, Options{})) == nil {
		t.Error("a path was taken for a name")
	}
	if must(signed(s, s.Key)) != before {
		t.Error("the store changed")
	}
}

func TestRenewalMovesOnlyTheTimeStamp(t *testing.T) {
	s := newSource(t)
	s.ValidFor = time.Nanosecond
	before := must(s.Publish(t.Context(), "a", triangle, Options{})).Digest
	if _, err := signed(s, s.Key); !errors.Is(err, geoauth.ErrExpired) {
		t.Fatalf("before renewal: %v", err)
	}
	s.ValidFor = time.Hour
	must(s.Renew(t.Context()))
	after := must(signed(s, s.Key))
	if after.Version != before.Version || after.Root != before.Root || after.Files != before.Files {
		t.Errorf("%+v became %+v", before, after)
	}
	for ahead, follows := range map[time.Duration]bool{500 * time.Millisecond: true, time.Hour: false} {
		before.Issued = time.Now().Add(ahead).Truncate(time.Millisecond)
		if d := must(geoauth.UnverifiedDigest(must(s.sign(after, before, time.Time{})))); d.Issued.After(before.Issued) != follows {
			t.Errorf("after a time stamp %s ahead: %s", ahead, d.Issued)
		}
	}
}

func TestAdoptChangesTheKey(t *testing.T) {
	old := newSource(t)
	must(old.Publish(t.Context(), "a", triangle, Options{}))
	s := &Source{Store: old.Store, Key: must(GenerateKey("new.example"))}
	must(s.Adopt(t.Context(), old.Key.Public()))
	if d := must(signed(s, s.Key)); d.Version != 1 || d.Name != "new.example" {
		t.Errorf("got %+v", d)
	}
	if _, err := old.Renew(t.Context()); !errors.Is(err, ErrOtherKey) {
		t.Errorf("the old key: %v", err)
	}
}

func TestKeyFiles(t *testing.T) {
	key := must(GenerateKey("kart.øst.example"))
	if must(ParseKey(key.Secret()+"\r\n")).Public().String() != key.Public().String() {
		t.Error("a key does not survive its file")
	}
	seed := key.Secret()[len(key.Secret())-20:]
	if printed := fmt.Sprintf("%v %+v %#v", key, *key, *key); strings.Contains(printed, seed) {
		t.Error("printing shows the secret")
	}
	for text, want := range map[string]string{
		"":                    "not a gisd private key",
		key.Public().String(): "public key",
		key.Secret() + "AAAA": "damaged",
		strings.Replace(key.Secret(), "-1 ", "-2 ", 1): "newer gisd",
	} {
		if _, err := ParseKey(text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), seed) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, name := range []string{"", "a b", "a+b", "a\nb", "a\x1b", "\xff", strings.Repeat("a", 201)} {
		if _, err := GenerateKey(name); err == nil {
			t.Errorf("%q names a key", name)
		}
	}
}
