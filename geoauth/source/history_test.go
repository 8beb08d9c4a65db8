package source

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/store"
)

// askThen is ask for a source whose clock is not the machine's.
func askThen(s *Source, request string) *geoauth.Answer {
	snap := must(s.Store.Current())
	defer snap.Release()
	q := must(geoauth.ParseQuery("/collections/a/"+request, nil))
	trust := geoauth.Trust{Keys: []geoauth.PublicKey{s.Key.Public()}, At: snap.Digest().Issued}
	return must(geoauth.Verify(must(snap.Answer(nil, q, nil)).Body, q, trust))
}

func with(request, parameter string) string {
	if strings.Contains(request, "?") {
		return request + "&" + parameter
	}
	return request + "?" + parameter
}

func asOf(at time.Time) string { return "asOf=" + at.UTC().Format(time.RFC3339Nano) }

func storeSize(dir string) (size int64) {
	for _, object := range must(os.ReadDir(filepath.Join(dir, "objects"))) {
		size += must(object.Info()).Size()
	}
	return size
}

func gridRoad(rng *rand.Rand, id int) feature.Feature {
	x, y, north := rng.IntN(4), rng.IntN(4), rng.IntN(2)
	geometry := fmt.Appendf(nil, `{"coordinates":[[%d,%d],[%d,%d]],"type":"LineString"}`, x, y, x+1-north, y+north)
	return feature.Feature{ID: fmt.Append(nil, id), Properties: fmt.Appendf(nil, `{"n":%d}`, rng.IntN(3)), Geometry: geometry}
}

// A pastState is what a test knows of one state.
type pastState struct {
	version uint64
	proved  time.Time         // the last digest under which it was current
	answers map[string]string // those of a fresh publish
}

// Edits, uploads, background jobs and restarts, under a clock that also stops and goes back.
func TestEachKeptStateEqualsAFreshPublish(t *testing.T) {
	const keep = 16 * time.Minute
	for _, network := range []bool{false, true} {
		rng, ctx, dir := rand.New(rand.NewPCG(3, 3)), t.Context(), t.TempDir()
		fresh, model, now := newSource(t), map[int]feature.Feature{}, time.Now()
		draw, requests := randomFeature, func() []string { return append(randomRequests(rng), "items?filter=n%3E1000000000") }
		if network {
			draw = gridRoad
			requests = func() []string {
				trip := fmt.Sprintf("?from=%d.1,%d.23&to=%d.31,%d.17", rng.IntN(4), rng.IntN(4), rng.IntN(4), rng.IntN(4))
				return []string{"items", "network/connected" + trip, "network/triconnected" + trip}
			}
		}
		var s *Source
		var all []pastState
		latest := now
		for step := range 48 {
			if step%20 == 0 {
				s = &Source{Store: must(store.Open(dir)), Key: fresh.Key, clock: func() time.Time { return now }}
				defer s.Store.Close()
			}
			now = now.Add([]time.Duration{0, -2 * time.Minute, time.Minute, 5 * time.Minute}[rng.IntN(4)])
			var put []feature.Feature
			var remove []string
			for _, id := range rng.Perm(40)[:[]int{1, 1, 2, 30}[rng.IntN(4)]] {
				if _, ok := model[id]; ok && rng.IntN(3) == 0 {
					remove = append(remove, fmt.Sprint(id))
					delete(model, id)
				} else {
					model[id] = draw(rng, id)
					put = append(put, model[id])
				}
			}
			features := slices.SortedFunc(maps.Values(model), func(a, b feature.Feature) int { return strings.Compare(a.Key(), b.Key()) })
			var r Receipt
			switch {
			case step == 0:
				r = must(s.Publish(ctx, "a", features, Options{Network: network, KeepHistory: Retention(keep)}))
			case rng.IntN(5) == 0:
				r = must(s.Publish(ctx, "a", features, Options{Network: network}))
			default:
				r = must(s.Edit(ctx, "a", put, remove, Options{}))
			}
			state := pastState{version: r.Digest.Version, answers: map[string]string{}}
			must(fresh.Publish(ctx, "a", features, Options{Network: network}))
			for _, request := range requests() {
				state.answers[request] = essence(ask(fresh, request))
			}
			if rng.IntN(3) == 0 {
				must(0, s.CatchUp(ctx))
			}
			now = now.Add(time.Duration(rng.IntN(3)) * time.Second)
			state.proved = must(s.Renew(ctx)).Digest.Issued
			all = append(all, state)
			latest = later(latest, now)
			if step%16 == 15 {
				must(0, s.CatchUp(ctx))
				checkPast(t, s, all, latest.Add(-keep), now.Add(-keep-keep/overstayShare))
			}
		}
		if report := must(store.Audit(ctx, dir, []geoauth.PublicKey{s.Key.Public()})); report.Layers[0].Faults != nil {
			t.Error(report.Layers[0].Faults)
		}
		if askThen(s, "items?version=1").Missing != "history" {
			t.Error("nothing was trimmed")
		}
	}
}

// checkPast requires each state that was current after needed, and none that had ended before overdue.
func checkPast(t *testing.T, s *Source, all []pastState, needed, overdue time.Time) {
	t.Helper()
	kept := 0
	for i, state := range all {
		got := askThen(s, fmt.Sprint("items?version=", state.version)).State
		if got == nil {
			if kept > 0 || !state.proved.Before(needed) {
				t.Fatalf("version %d is lost", state.version)
			}
			continue
		}
		kept++
		if (got.Until == nil) != (i == len(all)-1) || got.Until != nil && (got.Until.Version != all[i+1].version || got.Until.Time.Before(overdue)) {
			t.Fatalf("version %d ends at %v", state.version, got.Until)
		}
		for request, want := range state.answers {
			when := []string{fmt.Sprint("version=", state.version), asOf(state.proved), asOf(got.Time)}[len(request)%3]
			if a := askThen(s, with(request, when)); essence(a) != want || a.State.Version != state.version {
				t.Fatalf("%s with %s comes from %v:\n%s\nwant version %d:\n%s", request, when, a.State, essence(a), state.version, want)
			}
		}
	}
	if listed := strings.Count(string(askThen(s, "versions").Result), `"time"`); listed != kept {
		t.Errorf("%d versions are listed, and %d answer", listed, kept)
	}
}

func TestAPurgeIsNoStateAndLosesNone(t *testing.T) {
	features, remove := generate(1000, func(i int) (string, bool) { return gridPoint(i), i < 400 })
	s, ctx := newSource(t), t.Context()
	must(s.Publish(ctx, "a", features, Options{KeepHistory: Forever}))
	must(s.Edit(ctx, "a", nil, remove, Options{}))
	must(0, s.CatchUp(ctx))
	if version(s) != 3 {
		t.Fatal("nothing was purged")
	}
	for asked, want := range map[int][2]int{1: {1, 1000}, 2: {2, 600}, 3: {2, 600}} {
		if a := ask(s, fmt.Sprint("items?version=", asked)); int(a.State.Version) != want[0] || len(a.Features) != want[1] {
			t.Errorf("version %d: %d features of %v", asked, len(a.Features), a.State)
		}
	}
}

func TestUploadsShareAndTrimmingFrees(t *testing.T) {
	features, _ := generate(2000, func(i int) (string, bool) { return gridPoint(i), false })
	ctx, dir, now := t.Context(), t.TempDir(), time.Now()
	s := &Source{Store: must(store.Open(dir)), Key: must(GenerateKey("maps.example")), clock: func() time.Time { return now }}
	defer s.Store.Close()
	must(s.Publish(ctx, "a", features, Options{KeepHistory: Retention(time.Hour)}))
	whole := storeSize(dir)
	for i := range 3 {
		must(s.Publish(ctx, "a", features[i+1:], Options{}))
	}
	if size := storeSize(dir); size > whole+whole/10 {
		t.Errorf("three uploads of almost the same took the store from %d to %d bytes", whole, size)
	}
	must(s.Publish(ctx, "a", triangle, Options{}))
	now = now.Add(2 * time.Hour)
	must(0, s.CatchUp(ctx))
	if size := storeSize(dir); size > whole/10 {
		t.Errorf("%d of %d bytes are left after trimming", size, whole)
	}
}

func TestLosingHistoryNeedsConsentAndLeavesNoFalseCover(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	s := &Source{Store: must(store.Open(dir)), Key: must(GenerateKey("maps.example"))}
	defer s.Store.Close()
	format := func() string {
		snap := must(s.Store.Current())
		defer snap.Release()
		return string(must(os.ReadFile(filepath.Join(dir, "objects", fmt.Sprintf("%x", snap.Digest().Files)))))[:11]
	}
	publish := func(o Options) (Receipt, error) { return s.Publish(ctx, "a", triangle, o) }
	for name, lose := range map[string]func(discard bool) (Receipt, error){
		"off": func(discard bool) (Receipt, error) {
			return publish(Options{KeepHistory: NoHistory, DiscardHistory: discard})
		},
		"removed": func(discard bool) (Receipt, error) { return s.Delete(ctx, "a", Options{DiscardHistory: discard}) },
	} {
		began := must(publish(Options{KeepHistory: Retention(time.Hour)})).Digest.Version
		must(publish(Options{KeepHistory: Forever}))
		if _, err := publish(Options{KeepHistory: Retention(day)}); !errors.Is(err, ErrLosesHistory) {
			t.Errorf("shortening: %v", err)
		}
		if _, err := lose(false); !errors.Is(err, ErrLosesHistory) || !strings.Contains(err.Error(), "2 states") || format() != `{"format":2` {
			t.Errorf("%s: %v, in %s", name, err, format())
		}
		gap := must(lose(true)).Digest.Version
		if format() != `{"format":1` {
			t.Errorf("%s: the store stays in %s", name, format())
		}
		must(publish(Options{KeepHistory: Retention(time.Hour)}))
		for _, v := range []uint64{began, gap} {
			if a := ask(s, fmt.Sprint("items?version=", v)); a.Missing != "history" {
				t.Errorf("%s: version %d is answered from %v", name, v, a.State)
			}
		}
		must(lose(true))
	}
}

func TestParseRetention(t *testing.T) {
	for text, want := range map[string]Retention{
		"forever": Forever, "none": NoHistory, "30d": Retention(30 * day), "1d12h": Retention(36 * time.Hour), "1.5d": Retention(36 * time.Hour),
		"90s": Retention(90 * time.Second), "": 0, "0": 0, "0d": 0, "-1ns": 0, "-1h": 0, "1ms": 0, "30": 0, "1y": 0, "999999d": 0, "99999d2000000h": 0,
	} {
		if got, err := ParseRetention(text); got != want || (err == nil) != (want != 0) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}
