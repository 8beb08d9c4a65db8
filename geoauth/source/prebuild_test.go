package source

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/store"
)

// largeLayer has enough text to be prebuilt, and enough vertices for several segments that link to each other.
func largeLayer() []feature.Feature {
	features, _ := generate(26_000, func(i int) (string, bool) {
		return fmt.Sprintf(`{"coordinates":[%d,%d],"type":"Point"}`, i%300-150, i/300), false
	})
	return features
}

// useUpIDs writes more segments than a prebuilt layer leaves room for.
func useUpIDs(ctx context.Context, s *Source) error {
	_, err := s.write(ctx, s.Key.public, Options{}, func(tx *store.Tx, _ *Receipt) error {
		for range 2 * leastGap {
			if _, _, err := tx.Sink("").Create(); err != nil {
				return err
			}
		}
		return s.edit(tx, new(Receipt), "b", triangle, nil)
	})
	return err
}

func TestWritesGoOnWhileALargeLayerIsBuilt(t *testing.T) {
	features := largeLayer()
	for name, c := range map[string]struct {
		meanwhile func(context.Context, *Source) error
		options   Options
		builds    int
		fails     error
	}{
		"a renewal and edits": {builds: 1, options: Options{KeepHistory: Forever}, meanwhile: func(ctx context.Context, s *Source) error {
			_, renewing := s.Renew(ctx)
			_, other := s.Edit(ctx, "b", triangle, nil, Options{})
			_, same := s.Edit(ctx, "a", triangle, nil, Options{})
			return errors.Join(renewing, other, same)
		}},
		"very many writes": {builds: 2, meanwhile: useUpIDs},
		"a history begins": {builds: 2, meanwhile: func(ctx context.Context, s *Source) error {
			_, err := s.Publish(ctx, "a", triangle, Options{KeepHistory: Forever})
			return err
		}},
		"an edit that it must not lose": {builds: 1, options: Options{IfVersion: 2}, fails: store.ErrConflict,
			meanwhile: func(ctx context.Context, s *Source) error {
				_, err := s.Edit(ctx, "a", triangle, nil, Options{})
				return err
			}},
	} {
		s := newSource(t)
		must(s.Publish(t.Context(), "a", triangle, Options{}))
		must(s.Publish(t.Context(), "b", triangle, Options{}))
		other := &Source{Store: must(store.Open(s.Store.Dir())), Key: s.Key} // as another process
		defer other.Store.Close()
		builds := 0
		s.Progress = func(line string) {
			if !strings.HasSuffix(line, "indexing") {
				return
			}
			builds++
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // ends a wait for the lock
			defer cancel()
			if builds == 1 {
				must(0, c.meanwhile(ctx, other))
			}
		}
		_, err := s.Publish(t.Context(), "a", features, c.options)
		if !errors.Is(err, c.fails) || builds != c.builds {
			t.Fatalf("%s: %v, after %d builds", name, err, builds)
		}
		if got := essence(ask(s, "count?bbox=-180,-90,180,90")); err == nil && got != fmt.Sprint("count", len(features)) {
			t.Errorf("%s: %s", name, got)
		}
		for _, l := range must(store.Audit(t.Context(), s.Store.Dir(), []geoauth.PublicKey{s.Key.Public()})).Layers {
			if l.Faults != nil {
				t.Errorf("%s: %v", name, l.Faults)
			}
		}
		for _, file := range must(os.ReadDir(filepath.Join(s.Store.Dir(), "objects"))) {
			if strings.HasPrefix(file.Name(), "staged-") {
				t.Errorf("%s: %s is left", name, file.Name())
			}
		}
	}
}

func TestALargeLayerIsRefusedBeforeItIsBuilt(t *testing.T) {
	s := newSource(t)
	must(s.Publish(t.Context(), "a", triangle, Options{}))
	stranger := &Source{Store: s.Store, Key: must(GenerateKey("maps.example")), Progress: func(line string) { t.Error(line) }}
	if _, err := stranger.Publish(t.Context(), "a", largeLayer(), Options{}); !errors.Is(err, ErrOtherKey) {
		t.Errorf("got %v", err)
	}
}
