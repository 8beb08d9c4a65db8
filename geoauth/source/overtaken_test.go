package source

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Uploads, removals and other processes know nothing of the merges that are under way. Each of those must then fit or yield.
func TestMergesFitOrYieldToWritesThatIgnoreThem(t *testing.T) {
	var applied, overtaken int
	for seed, c := range []struct {
		options Options
		room    int64
	}{{}, {room: 100_000}, {Options{KeepHistory: Forever}, 100_000}, {options: Options{KeepHistory: Forever}}} {
		m, ctx := newModelled(t, uint64(seed), c.options), t.Context()
		s := m.s
		if c.room > 0 {
			s.Memory = withRoom(c.room)
		}
		other := &Source{Store: must(store.Open(s.Store.Dir())), Key: s.Key, Memory: s.Memory, quickWeight: 60}
		t.Cleanup(other.Store.Close)
		first := maps.Clone(m.features)
		publish := func() { must(s.Publish(ctx, "a", m.all(), c.options)) }
		publish()
		var jobs []*mergeJob
		for step := range 100 {
			switch choice := m.rng.IntN(20); {
			case choice < 4:
				m.edit(7)
			case choice < 7:
				m.s = other
				m.edit(7)
				m.s = s
				must(0, s.Store.Refresh())
			case choice == 7: // the first runs come back, with their labels
				m.features = maps.Clone(first)
				if m.rng.IntN(2) == 0 {
					must(s.Delete(ctx, "a", Options{DiscardHistory: true}))
				}
				publish()
			case choice == 8: // with a history, this is an edit
				id := m.rng.IntN(m.ids)
				m.features[id] = m.draw(m.rng, id)
				publish()
			case choice < 15:
				_, labels := runsOf(s)
				wasteful := slices.DeleteFunc(labels, func(hashdag.Label) bool { return m.rng.IntN(2) > 0 })
				s.layers.update("a", func(state *layerState) { state.purge = wasteful })
				if job := must(s.beginMerge(ctx, "a", false)); job != nil {
					job.plan.Weight *= 100 // so that nearly any merge can begin beside it
					jobs = append(jobs, job)
				}
			case len(jobs) > 0:
				i := m.rng.IntN(len(jobs))
				if err := jobs[i].run(ctx); errors.Is(err, layerbuild.ErrOvertaken) {
					overtaken++
				} else {
					must(0, err)
					applied++
				}
				jobs = slices.Delete(jobs, i, i+1)
				m.check(fmt.Sprintf("seed %d, step %d", seed, step))
			}
		}
		for _, job := range jobs {
			job.close()
		}
		must(0, s.CatchUp(ctx))
		m.check(fmt.Sprintf("seed %d, at the end", seed))
		audit(t, s)
	}
	if applied < 10 || overtaken < 10 {
		t.Errorf("%d merges were applied, and %d overtaken", applied, overtaken)
	}
}
