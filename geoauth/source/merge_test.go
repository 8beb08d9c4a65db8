package source

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// withRoom returns a Memory that leaves some bytes beside what the builder reckons for the program itself.
func withRoom(bytes int64) int64 { return 56<<20 + bytes }

// runsOf returns the opened runs of the layer "a", and their labels.
func runsOf(s *Source) (runs []layer.Run, labels []hashdag.Label) {
	snap := must(s.Store.Current())
	defer snap.Release()
	must(0, snap.Space().Read(func(r *hashdag.Reader) {
		l := layer.Open(r, maps.Collect(snap.Layers())["a"].Ref)
		for i := range l.Runs {
			l.OpenRun(&l.Runs[i])
			labels = append(labels, r.Link(l.Runs[i].Ref).Label)
		}
		runs = l.Runs
	}))
	return runs, labels
}

func countRuns(s *Source) int {
	runs, _ := runsOf(s)
	return len(runs)
}

func audit(t *testing.T, s *Source) {
	t.Helper()
	if report := must(store.Audit(t.Context(), s.Store.Dir(), []geoauth.PublicKey{s.Key.Public()})); report.Layers[0].Faults != nil {
		t.Fatal(report.Layers[0].Faults)
	}
}

// A modelled layer is the layer "a" of a source, beside the features that it should have.
type modelled struct {
	t        *testing.T
	s, fresh *Source
	rng      *rand.Rand
	features map[int]feature.Feature
	ids      int
	draw     func(*rand.Rand, int) feature.Feature
	requests func() []string
	options  Options
}

func newModelled(t *testing.T, seed uint64, o Options) *modelled {
	m := &modelled{t: t, s: newSource(t), fresh: newSource(t), rng: rand.New(rand.NewPCG(seed, 9)), features: map[int]feature.Feature{}, ids: 200, options: o}
	m.s.quickWeight = 8
	m.draw = func(rng *rand.Rand, id int) feature.Feature {
		f := randomFeature(rng, id)
		if rng.IntN(2) == 0 { // only points leave tombstones
			f.Geometry = []byte(`{"coordinates":[` + onGrid(rng) + `],"type":"Point"}`)
		}
		return f
	}
	m.requests = func() []string {
		return append(randomRequests(m.rng), "count?bbox=-1,-1,9,9", "items?filter=n%3E1000000000",
			"items?resultType=hits&bbox=0,2,6,7", "items?bbox=1,1,5,5&filter=n%3C99999999", fmt.Sprint("items/", m.rng.IntN(m.ids)))
	}
	if o.Network {
		m.draw = gridRoad
		m.requests = func() []string {
			trip := fmt.Sprintf("?from=%d.1,%d.23&to=%d.31,%d.17", m.rng.IntN(4), m.rng.IntN(4), m.rng.IntN(4), m.rng.IntN(4))
			return []string{"items", "network/connected" + trip, "network/triconnected" + trip}
		}
	}
	for id := range m.ids * 3 / 4 {
		m.features[id] = m.draw(m.rng, id)
	}
	return m
}

func (m *modelled) all() (all []feature.Feature) {
	for _, id := range slices.Sorted(maps.Keys(m.features)) {
		all = append(all, m.features[id])
	}
	return all
}

// edit deletes an existing feature with odds of some tenths, and otherwise puts one.
func (m *modelled) edit(tenths int) {
	var put []feature.Feature
	var remove []string
	for _, id := range m.rng.Perm(m.ids)[:1+m.rng.IntN(1<<m.rng.IntN(5))] {
		if _, ok := m.features[id]; m.rng.IntN(10) >= tenths {
			m.features[id] = m.draw(m.rng, id)
			put = append(put, m.features[id])
		} else if ok {
			remove = append(remove, fmt.Sprint(id))
			delete(m.features, id)
		}
	}
	must(m.s.Edit(m.t.Context(), "a", put, remove, Options{}))
}

// check holds the answers to those of a fresh publish, and returns them.
func (m *modelled) check(when string) map[string]string {
	m.t.Helper()
	must(m.fresh.Publish(m.t.Context(), "a", m.all(), Options{Network: m.options.Network}))
	answers := map[string]string{}
	for _, request := range m.requests() {
		answers[request] = essence(ask(m.fresh, request))
		if got := essence(ask(m.s, request)); got != answers[request] {
			m.t.Fatalf("%s, %s: got\n%s\nwant\n%s", when, request, got, answers[request])
		}
	}
	return answers
}

// Merges are planned, prepared and applied in any order, with edits between all their steps.
func TestMergesKeepTheEditsMadeMeanwhile(t *testing.T) {
	var applied, beside, cut int
	for seed, c := range []struct {
		options Options
		room    int64
	}{
		{}, {room: 60_000}, {room: 100_000}, {room: 300_000}, {Options{KeepHistory: Forever}, 100_000}, {options: Options{Network: true, KeepHistory: Forever}},
	} {
		m, ctx := newModelled(t, uint64(seed), c.options), t.Context()
		s := m.s
		if c.room > 0 {
			s.Memory = withRoom(c.room)
		}
		must(s.Publish(ctx, "a", m.all(), c.options))
		var jobs []*mergeJob
		past := map[uint64]map[string]string{}
		for step := range 150 {
			switch choice := m.rng.IntN(12); {
			case choice < 6:
				m.edit([]int{1, 10, 3}[step/50]) // the layer grows and shrinks by turns
			case choice < 9:
				_, labels := runsOf(s)
				wasteful := slices.DeleteFunc(labels, func(hashdag.Label) bool { return m.rng.IntN(4) > 0 })
				s.layers.update("a", func(state *layerState) { state.purge = wasteful })
				if job := must(s.beginMerge(ctx, "a", false)); job != nil {
					beside += min(len(jobs), 1)
					job.plan.Weight *= 100 // so that nearly any merge can begin beside it
					jobs = append(jobs, job)
				}
			case len(jobs) > 0:
				i := m.rng.IntN(len(jobs))
				if jobs[i].merge == nil {
					must(0, jobs[i].prepare(ctx))
					break
				}
				before := countRuns(s)
				must(0, jobs[i].apply(ctx))
				jobs[i].close()
				jobs = slices.Delete(jobs, i, i+1)
				applied++
				if countRuns(s) > before {
					cut++
				}
				past[version(s)] = m.check(fmt.Sprintf("seed %d, step %d", seed, step))
			}
		}
		for _, job := range jobs {
			must(0, job.run(ctx))
		}
		must(0, s.CatchUp(ctx))
		m.check(fmt.Sprintf("seed %d, at the end", seed))
		audit(t, s)
		if c.options.KeepHistory == 0 {
			continue
		}
		for v, answers := range past {
			for request, want := range answers {
				if got := essence(ask(s, with(request, fmt.Sprint("version=", v)))); got != want {
					t.Fatalf("seed %d, %s of version %d: got\n%s\nwant\n%s", seed, request, v, got, want)
				}
			}
		}
	}
	if applied < 40 || beside < 20 || cut == 0 {
		t.Errorf("of %d merges, %d began beside another and %d cut a run", applied, beside, cut)
	}
}

func TestJobsRunBesideEditsAndQueries(t *testing.T) {
	m, ctx := newModelled(t, 1, Options{}), t.Context()
	s := m.s
	s.Memory = withRoom(200_000)
	must(s.Publish(ctx, "a", m.all(), Options{}))
	var group sync.WaitGroup
	var done atomic.Bool
	pace := make(chan struct{})
	repeat := func(work func()) {
		group.Go(func() {
			for range pace {
				work()
			}
		})
	}
	for what, job := range s.Jobs() {
		repeat(func() {
			if err := job(ctx); err != nil && !done.Swap(true) {
				t.Errorf("%s: %v", what, err)
			}
		})
	}
	repeat(func() { ask(s, "count?bbox=0,0,5,5") })
	for step := range 200 {
		m.edit(3)
		pace <- struct{}{}
		if step%25 == 0 {
			m.check(fmt.Sprint("step ", step))
		}
	}
	close(pace)
	group.Wait()
	must(0, s.CatchUp(ctx))
	m.check("at the end")
	audit(t, s)
}

func addPoints(t *testing.T, s *Source, from, n int) {
	var put []feature.Feature
	for id := from; id < from+n; id++ {
		put = append(put, feature.Feature{ID: fmt.Append(nil, id), Properties: []byte("null"), Geometry: []byte(gridPoint(id))})
	}
	must(s.Edit(t.Context(), "a", put, nil, Options{}))
}

func TestEditsLeaveLargeMergesToCatchUp(t *testing.T) {
	s, ctx := newSource(t), t.Context()
	s.quickWeight = 100
	must(s.Publish(ctx, "a", nil, Options{}))
	for i := range 100 {
		addPoints(t, s, 5*i, 5)
	}
	runs, _ := runsOf(s)
	if i := slices.IndexFunc(runs, func(u layer.Run) bool { return u.Weight > 100 }); i >= 0 {
		t.Errorf("an edit has made a run of weight %d", runs[i].Weight)
	}
	edited := version(s)
	must(0, s.CatchUp(ctx))
	if n := countRuns(s); n != 1 {
		t.Errorf("%d of %d runs are left", n, len(runs))
	}
	must(s.Edit(ctx, "a", triangle, nil, Options{IfVersion: edited}))
}

func TestRunsStayFewWithoutCatchUp(t *testing.T) {
	s := newSource(t)
	s.quickWeight = 1
	must(s.Publish(t.Context(), "a", nil, Options{}))
	for i := range 400 {
		addPoints(t, s, i, 1)
		if n := countRuns(s); n > 33 {
			t.Fatalf("%d runs after %d edits", n, i)
		}
	}
}

func TestAPurgeRebuildsOnePartitionAndFreesItsFiles(t *testing.T) {
	// Long properties make partitions that the store seals.
	features, remove := generate(3200, func(i int) (string, bool) { return gridPoint(i), i%80 < 12 && i/80 < 12 })
	for i := range features {
		features[i].Properties = fmt.Appendf(nil, `{"text":%q}`, strings.Repeat("x", 3000))
	}
	s, ctx := newSource(t), t.Context()
	s.Memory = withRoom(9 << 20)
	must(s.Publish(ctx, "a", features, Options{Index: "none"}))
	objects := func() map[string]int64 {
		snap := must(s.Store.Current())
		defer snap.Release()
		return maps.Collect(snap.Objects())
	}
	before, size := objects(), storeSize(s.Store.Dir())
	_, labels := runsOf(s)
	must(s.Edit(ctx, "a", nil, remove, Options{}))
	must(0, s.CatchUp(ctx))
	var fetched int64
	for name, size := range objects() {
		fetched += size - before[name]
	}
	runs, after := runsOf(s)
	if len(labels) != 4 || !slices.Equal(labels[1:], after[len(after)-3:]) || slices.ContainsFunc(runs, func(u layer.Run) bool { return !u.Partition || u.Removed > 0 }) {
		t.Errorf("%d partitions have become %+v", len(labels), runs)
	}
	if now := storeSize(s.Store.Dir()); now >= size || fetched > size/4 {
		t.Errorf("a store of %d bytes now has %d, of which %d are new", size, now, fetched)
	}
	if got, want := string(ask(s, "count?bbox=0,0,80,80").Result), fmt.Sprintf(`{"count":%d}`, len(features)-len(remove)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	audit(t, s)
}

func TestARunThatCannotBeListedIsReportedAndEditsGoOn(t *testing.T) {
	features, remove := generate(1000, func(i int) (string, bool) { return gridPoint(i), i < 600 })
	s, ctx := newSource(t), t.Context()
	s.quickWeight = 1
	must(s.Publish(ctx, "a", features, Options{}))
	must(s.Edit(ctx, "a", nil, remove, Options{}))
	s.Memory = withRoom(20_000)
	if err := s.CatchUp(ctx); !errors.As(err, new(*MemoryError)) {
		t.Errorf("got %v", err)
	}
	must(s.Edit(ctx, "a", features[:1], nil, Options{}))
	s.Memory = withRoom(200_000)
	must(0, s.CatchUp(ctx))
	if got := string(ask(s, "count?bbox=0,0,80,80").Result); got != `{"count":401}` || countRuns(s) < 3 {
		t.Errorf("%s in %d runs", got, countRuns(s))
	}
}

// A heavyTile covers the world, and draws much that tells how many features the layer has.
type heavyTile struct{ features int }

func (heavyTile) Bounds() feature.Box { return blankTile{}.Bounds() }
func (h heavyTile) Quarter(int) Tile  { return h }
func (h heavyTile) Draw() Drawing {
	return Drawing{Content: fmt.Appendf(nil, "%*d", quickTiles/3, h.features)}
}

func TestManyRedrawnTilesAreStagedAndThenSigned(t *testing.T) {
	s, ctx := newSource(t), t.Context()
	s.Tiler = func(features []feature.Feature) (Tile, []byte, error) {
		return heavyTile{len(features)}, []byte("{}"), nil
	}
	must(s.Publish(ctx, "a", triangle, Options{MaxZoom: new(1)}))
	for n := 2; n < 6; n++ {
		addPoints(t, s, n, 1)
		must(0, s.CatchUp(ctx))
		snap := must(s.Store.Current())
		must(0, snap.Space().ReadChecked(maps.Collect(snap.Layers())["a"], func(r *hashdag.Reader, root hashdag.Ref) {
			p := pyramid.Open(r, layer.Open(r, root).Tiles)
			if got := strings.TrimSpace(string(p.Take(1, 1, 0))); got != fmt.Sprint(n) || p.Shown != 0 {
				t.Errorf("a tile of %d features shows %q", n, got)
			}
		}))
		snap.Release()
	}
	audit(t, s)
}
