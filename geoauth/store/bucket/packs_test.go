package bucket

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/minio/minio-go/v7"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
)

func TestPacksComeAndGoWithTheirObjects(t *testing.T) {
	var headWritten atomic.Bool
	b := newBucket(t, func(r *http.Request) bool {
		if r.Method == http.MethodPut && headWritten.Swap(strings.HasSuffix(r.URL.Path, "/head")) {
			t.Errorf("%s is written after the head", r.URL.Path)
		}
		return true
	})
	s, ctx := newSource(t, t.TempDir(), key), t.Context()
	f := must(store.Follow(t.TempDir(), b, []geoauth.PublicKey{key.Public()}))
	defer f.Store().Close()
	// push publishes the same features and n more, and returns the layer's size.
	push := func(n int) int64 {
		var features []feature.Feature
		for i := range 1000 + n {
			features = append(features, feature.Feature{ID: fmt.Append(nil, i), Geometry: []byte("null"),
				Properties: fmt.Appendf(nil, `{"name":"%x"}`, sha256.Sum256(fmt.Append(nil, i)))})
		}
		must(s.Publish(ctx, "a", features, source.Options{}))
		snap := must(s.Store.Current())
		defer snap.Release()
		headWritten.Store(false)
		must(b.Push(ctx, snap, 0))
		return snap.LayerSize("a")
	}
	fetch := func() int64 {
		before := f.Status().Fetched
		must(0, f.Sync(ctx))
		return f.Status().Fetched - before
	}
	size := push(0)
	first := fetch()
	if first > size/2 {
		t.Errorf("a new mirror fetched %d bytes of %d", first, size)
	}
	push(1)
	push(2)
	if got := fetch(); got > first/2 {
		t.Errorf("a mirror that missed a push fetched %d bytes, and a new one %d", got, first)
	}

	// A push that knows no packs leaves objects without them, and them without their objects.
	objects := must(b.list(ctx))
	for _, names := range must(b.listPacks(ctx)) {
		for _, name := range names {
			must(0, b.core.RemoveObject(ctx, b.name, b.prefix+store.PackFolder+name, minio.RemoveObjectOptions{}))
		}
	}
	headWritten.Store(false)
	must(0, b.write(ctx, store.PackFolder+strings.Repeat("0", 64)+"-0", strings.NewReader("x"), 1, minio.PutObjectOptions{}))
	if copied(t, b, key) != 3 {
		t.Error("a bucket without packs is not followed")
	}
	snap := must(s.Store.Current())
	defer snap.Release()
	must(b.Push(ctx, snap, 0))
	delete(objects, fmt.Sprintf("%x", snap.Digest().Files))
	if got, want := slices.Sorted(maps.Keys(must(b.listPacks(ctx)))), slices.Sorted(maps.Keys(objects)); !slices.Equal(got, want) {
		t.Errorf("the bucket has packs of %v, want %v", got, want)
	}
	push(3)
	for object := range must(b.listPacks(ctx)) {
		if must(b.list(ctx))[object] == 0 {
			t.Errorf("packs of %s are left", object)
		}
	}
}
