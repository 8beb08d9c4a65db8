package source

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// memoryFor returns a budget in which a run holds about so many small features.
func memoryFor(features int) int64 { return 56<<20 + int64(features)*1500 }

func runsOfLayer(s *Source) (runs []layer.Run) {
	snap := must(s.Store.Current())
	defer snap.Release()
	for _, root := range snap.Layers() {
		must(0, snap.Space().Read(func(r *hashdag.Reader) {
			l := layer.Open(r, root.Ref)
			for i := range l.Runs {
				l.OpenRun(&l.Runs[i])
			}
			runs = l.Runs
		}))
	}
	return runs
}

func sameAnswers(t *testing.T, rng *rand.Rand, s, whole *Source) {
	t.Helper()
	for _, request := range append(randomRequests(rng), "items?filter=n%3E1000000000", "items?resultType=hits&filter=n%3C900000000") {
		if got, want := essence(ask(s, request)), essence(ask(whole, request)); got != want {
			t.Fatalf("%s:\n%s\nwant\n%s", request, got, want)
		}
	}
}

func TestPartitionsAnswerAsOneRunDoes(t *testing.T) {
	ctx, whole := t.Context(), newSource(t)
	geometries := map[string]func(i int) string{
		"on a grid":   func(int) string { return "" },
		"on one spot": func(int) string { return `{"coordinates":[3,3],"type":"Point"}` },
		"mostly nowhere": func(i int) string {
			return []string{"null", `{"coordinates":[],"type":"MultiPoint"}`, ""}[i%3]
		},
		"a few heavy": func(i int) string {
			if i%40 != 7 {
				return ""
			}
			return `{"coordinates":[` + strings.Repeat("[0,0],[8,7],", 13) + `[1,1]],"type":"LineString"}`
		},
	}
	for name, geometry := range geometries {
		for _, room := range []int{5, 40} {
			rng := rand.New(rand.NewPCG(uint64(room), uint64(len(name))))
			var features []feature.Feature
			for i, id := range rng.Perm(130) {
				features = append(features, randomFeature(rng, id))
				if text := geometry(i); text != "" {
					features[i].Geometry = []byte(text)
				}
			}
			s := newSource(t)
			r := must(s.Publish(ctx, "a", features, Options{Memory: memoryFor(room)}))
			must(whole.Publish(ctx, "a", features, Options{}))
			runs := runsOfLayer(s)
			if len(runs) < 2 || !strings.Contains(strings.Join(r.Notices, "\n"), fmt.Sprintf("indexed in %d partitions", len(runs))) {
				t.Fatalf("%s: %d runs, and the notices %q", name, len(runs), r.Notices)
			}
			if slices.ContainsFunc(runs, func(u layer.Run) bool { return !u.Partition || u.Size == 0 || u.Size > 2*room }) {
				t.Errorf("%s, with room for %d: %+v", name, room, runs)
			}
			if again := must(s.Publish(ctx, "a", features, Options{Memory: memoryFor(room)})); again.Digest.Root != r.Digest.Root {
				t.Errorf("%s: the same features give another root", name)
			}
			for id := range 6 {
				sameAnswers(t, rng, s, whole)
				put := []feature.Feature{randomFeature(rng, 10+id), randomFeature(rng, 200+id)}
				for _, s := range []*Source{s, whole} {
					must(s.Edit(ctx, "a", put, []string{fmt.Sprint(id)}, Options{}))
					must(0, s.CatchUp(ctx))
				}
			}
		}
	}
}

func TestALayerThatFitsIsNotChangedByItsBudget(t *testing.T) {
	features, _ := generate(500, func(i int) (string, bool) { return gridPoint(i), false })
	s := newSource(t)
	free := must(s.Publish(t.Context(), "a", features, Options{}))
	if bound := must(s.Publish(t.Context(), "a", features, Options{Memory: memoryFor(500)})); bound.Digest.Root != free.Digest.Root {
		t.Error("the root differs")
	}
}

func TestPartitionsOfPointsAreFullAndDoNotOverlap(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	features, _ := generate(12_000, func(int) (string, bool) {
		x, y := feature.AppendNumber(nil, rng.NormFloat64()), feature.AppendNumber(nil, rng.ExpFloat64())
		return fmt.Sprintf(`{"coordinates":[%s,%s],"type":"Point"}`, x, y), false
	})
	s := newSource(t)
	must(s.Publish(t.Context(), "a", features, Options{Memory: memoryFor(600)}))
	runs := runsOfLayer(s)
	if len(runs) < 10 || len(runs) > 16 {
		t.Errorf("%d runs", len(runs))
	}
	for i, u := range runs {
		if slices.ContainsFunc(runs[:i], func(other layer.Run) bool { return other.Extent.Meets(u.Extent) }) {
			t.Errorf("run %d meets an earlier one", i)
		}
	}
	if left := must(os.ReadDir(s.Store.Dir())); len(left) != 3 {
		t.Errorf("beside the head, the lock and the objects, the store holds %v", left)
	}
}

func TestAFaultAmongPartitionsIsNamedByItsPlaceInTheLayer(t *testing.T) {
	s := newSource(t)
	for want, spoil := range map[string]func(f *feature.Feature){
		`feature 281 (id "3"): feature 4 has the same id`: func(f *feature.Feature) { f.ID = []byte(`"3"`) },
		`feature 281 (id "280"): properties`:              func(f *feature.Feature) { f.Properties = []byte("[]") },
		`feature 281 (id ""): id`:                         func(f *feature.Feature) { f.ID = nil },
		`feature 281 (id "280"): the time property`:       func(f *feature.Feature) { f.Properties = []byte(`{"at":"soon"}`) },
	} {
		var features []feature.Feature
		for i := range 300 {
			features = append(features, feature.Feature{ID: fmt.Append(nil, i), Properties: []byte(`{"at":null}`), Geometry: []byte(gridPoint(i))})
		}
		spoil(&features[280])
		_, err := s.Publish(t.Context(), "a", features, Options{Memory: memoryFor(20), TimeProperty: "at"})
		if !errors.As(err, new(*InputError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWhatCannotFitIsRefusedWithWhatItNeeds(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	var roads []feature.Feature
	for id := range 100 {
		roads = append(roads, gridRoad(rng, id))
	}
	long, _ := generate(1, func(int) (string, bool) {
		return `{"coordinates":[` + strings.Repeat("[0,0],[1,1],", 500) + `[2,2]],"type":"LineString"}`, false
	})
	var names []string
	for i := range 20_000 {
		names = append(names, fmt.Sprintf(`"p%05d":0`, i))
	}
	var named []feature.Feature
	for some := range slices.Chunk(names, 100) {
		named = append(named, feature.Feature{ID: fmt.Append(nil, len(named)), Properties: []byte("{" + strings.Join(some, ",") + "}"), Geometry: []byte("null")})
	}
	for want, c := range map[string]struct {
		features []feature.Feature
		network  bool
	}{
		"a road network of about 100 segments": {roads, true},
		"feature 1 (id":                        {long, false},
		"20000 different property names":       {named, false},
	} {
		s := newSource(t)
		before := must(s.Publish(t.Context(), "a", triangle, Options{})).Digest
		o := Options{Memory: memoryFor(20), Network: c.network}
		_, err := s.Publish(t.Context(), "a", c.features, o)
		refusal, ok := errors.AsType[*MemoryError](err)
		if !ok || !strings.Contains(err.Error(), want) || must(signed(s, s.Key)) != before {
			t.Fatalf("got %v, want %s", err, want)
		}
		o.Memory = refusal.Need
		if _, err := s.Publish(t.Context(), "a", c.features, o); err != nil {
			t.Errorf("with what it needs: %v", err)
		}
	}
}

func TestAnEditThatCannotFitIsRefused(t *testing.T) {
	features, _ := generate(100, func(i int) (string, bool) { return gridPoint(i), false })
	s := newSource(t)
	s.Memory = memoryFor(20)
	must(s.Publish(t.Context(), "a", nil, Options{}))
	if _, err := s.Edit(t.Context(), "a", features, nil, Options{}); !errors.As(err, new(*MemoryError)) {
		t.Errorf("got %v", err)
	}
	must(s.Edit(t.Context(), "a", features[:10], nil, Options{}))
}

func TestPublishingStopsBetweenPartitions(t *testing.T) {
	features, _ := generate(300, func(i int) (string, bool) { return gridPoint(i), false })
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s, last := newSource(t), ""
	s.Progress = func(line string) {
		last = line
		if strings.Contains(line, "partition 2 of") {
			cancel()
		}
	}
	if _, err := s.Publish(ctx, "a", features, Options{Memory: memoryFor(20)}); !errors.Is(err, context.Canceled) || !strings.Contains(last, "partition 2 of") {
		t.Errorf("%v, after %q", err, last)
	}
}

func TestUploadsOfAPartitionedLayerKeepItsHistory(t *testing.T) {
	rng, ctx := rand.New(rand.NewPCG(7, 7)), t.Context()
	s, whole := newSource(t), newSource(t)
	o := Options{Memory: memoryFor(100), KeepHistory: Forever}
	var features []feature.Feature
	for id := range 400 {
		features = append(features, randomFeature(rng, id))
	}
	past := map[uint64]string{}
	var first int64
	for round, changes := range []int{0, 3, 0, 5, 300, 2} {
		features = features[min(changes, 1):]
		for _, i := range rng.Perm(len(features))[:changes] {
			features[i].Properties = fmt.Appendf(nil, `{"n":%d}`, rng.Int32())
		}
		before := int64(0)
		if round > 0 {
			before = storeSize(s.Store.Dir())
		}
		r := must(s.Publish(ctx, "a", features, o))
		growth := storeSize(s.Store.Dir()) - before
		if round == 0 {
			first = growth
		} else if changes < 10 && growth > first/10 {
			t.Errorf("%d changes added %d bytes to a layer of %d", changes, growth, first)
		}
		must(whole.Publish(ctx, "a", features, Options{}))
		sameAnswers(t, rng, s, whole)
		past[r.Digest.Version] = essence(ask(whole, "items"))
		for version, want := range past {
			if essence(ask(s, fmt.Sprint("items?version=", version))) != want {
				t.Fatalf("after round %d, version %d has changed", round, version)
			}
		}
	}
}

func TestParseMemory(t *testing.T) {
	for text, want := range map[string]int64{
		"1GiB": 1 << 30, "1gib": 1 << 30, "1Gi": 1 << 30, "1.5GB": 1_500_000_000, "512M": 512_000_000, "128 MiB": 128 << 20, "1073741824": 1 << 30,
		"": 0, "512": 0, "0": 0, "127MiB": 0, "1,5GB": 0, "-1GiB": 0, "1e9": 0, "50%": 0, "1GiBs": 0, "9999999TiB": 0,
	} {
		got, err := ParseMemory(text)
		if got != want || errors.As(err, new(*geoauth.ParamError)) != (want == 0) {
			t.Errorf("%q: %d, %v", text, got, err)
		}
	}
}

// A feature without a time matches every datetime, so a run that has none must still list its features as such.
func TestAPartitionWithoutTimesIsCountedFromItsIndex(t *testing.T) {
	features, _ := generate(2000, func(i int) (string, bool) { return gridPoint(i), false })
	features[0].Properties = []byte(`{"at":"2020-01-01"}`)
	s := newSource(t)
	must(s.Publish(t.Context(), "a", features, Options{Memory: memoryFor(500)}))
	const request = "items?datetime=2021-01-01&resultType=hits"
	if got := essence(ask(s, request)); !strings.Contains(got, "numberMatched1999") {
		t.Errorf("got %s", got)
	}
	snap := must(s.Store.Current())
	defer snap.Release()
	reply := must(snap.Answer(nil, must(geoauth.ParseQuery("/collections/a/"+request, nil)), nil))
	if len(reply.Body) > 20_000 {
		t.Errorf("the reply has %d bytes", len(reply.Body))
	}
}
