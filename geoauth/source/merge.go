package source

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	maxMerges = 4 // at a time
	// A merge begins beside another of its layer only if it is this many times lighter. So runs do not pile up during
	// a long merge, and yet there comes a time when none is under way, and a heavy one can begin.
	lighter = 3
	// planEvery is how often merges are looked for while others are under way.
	planEvery = 250 * time.Millisecond
)

// policy returns how a layer's runs may be merged now.
func (s *Source) policy(name string) layerbuild.Policy {
	p := layerbuild.Policy{Memory: s.Memory, QuickWeight: s.quickWeight}
	for _, plan := range s.layers.of(name).merges {
		p.Pinned = append(p.Pinned, plan.Pin)
	}
	return p
}

// A mergeJob is a merge from its planning to its end. Edits leave its runs alone meanwhile.
type mergeJob struct {
	source *Source
	name   string
	plan   *layerbuild.Plan
	snap   *store.Snapshot // that it was planned on
	root   hashdag.Link
	stage  *store.Stage
	merge  *layerbuild.Merge // once it is prepared
	err    error
}

// mergeAll is the background job that does the merges and purges that are due, until none is.
func (s *Source) mergeAll(ctx context.Context) error {
	if !s.merging.TryLock() {
		return nil // whoever has it goes on until none is
	}
	defer s.merging.Unlock()
	var running []*mergeJob
	stopped := map[string]error{} // layers that wait for the next call
	ended := make(chan *mergeJob)
	for {
		names, err := s.layerNames()
		for _, name := range names {
			if _, ok := stopped[name]; ok || len(running) == maxMerges {
				continue
			}
			job, err := s.beginMerge(ctx, name, slices.ContainsFunc(running, func(j *mergeJob) bool { return j.plan.Large }))
			if err != nil {
				stopped[name] = failureIn(name, err)
			} else if job != nil {
				running = append(running, job)
				go func() {
					job.err = job.run(ctx)
					ended <- job
				}()
			}
		}
		if len(running) == 0 {
			for _, name := range slices.Sorted(maps.Keys(stopped)) {
				err = errors.Join(err, stopped[name])
			}
			return err
		}
		select {
		case job := <-ended:
			running = slices.DeleteFunc(running, func(j *mergeJob) bool { return j == job })
			if job.err != nil {
				stopped[job.name] = failureIn(job.name, job.err)
			}
		case <-time.After(planEvery):
		}
	}
}

func (s *Source) layerNames() ([]string, error) {
	snap, err := s.Store.Current()
	if err != nil {
		return nil, err
	}
	defer snap.Release()
	return slices.Sorted(maps.Keys(maps.Collect(snap.Layers()))), nil
}

// beginMerge returns the merge that is due in a layer, or nil. The caller must close it.
func (s *Source) beginMerge(ctx context.Context, name string, smallOnly bool) (*mergeJob, error) {
	// Most often none is, which can be seen without the lock.
	job, err := s.planMerge(name, smallOnly)
	if job == nil {
		return nil, err
	}
	job.snap.Release()
	// Under the lock, no edit can be merging the same runs.
	tx, err := s.Store.Begin(ctx)
	if err != nil {
		return nil, err
	}
	defer tx.Close()
	job, err = s.planMerge(name, smallOnly)
	if job != nil {
		s.layers.update(name, func(state *layerState) { state.merges = append(slices.Clip(state.merges), job.plan) })
	}
	return job, err
}

func (s *Source) planMerge(name string, smallOnly bool) (*mergeJob, error) {
	snap, err := s.Store.Current()
	if err != nil {
		return nil, err
	}
	state := s.layers.of(name)
	wish := layerbuild.Wishes{Purge: state.purge, SmallOnly: smallOnly}
	if n := len(state.merges); n > 0 {
		wish.MaxWeight = max(1, state.merges[n-1].Weight/lighter)
	}
	job := &mergeJob{source: s, name: name, snap: snap, root: maps.Collect(snap.Layers())[name]}
	if job.root.Ref != 0 {
		err = snap.Space().Read(func(r *hashdag.Reader) { job.plan = s.policy(name).Plan(r, job.root.Ref, wish) })
	}
	if job.plan == nil {
		snap.Release()
		return nil, err
	}
	return job, nil
}

func (j *mergeJob) run(ctx context.Context) error {
	defer j.close()
	return j.source.layers.attempt(j.name, func() error {
		if err := j.prepare(ctx); err != nil {
			return err
		}
		return j.apply(ctx)
	})
}

func (j *mergeJob) prepare(ctx context.Context) (err error) {
	s := j.source
	if j.plan.Large {
		done, err := s.takeTurn(ctx)
		if err != nil {
			return err
		}
		defer done()
	}
	if j.stage, err = s.Store.Stage(ctx); err != nil {
		return err
	}
	j.merge, err = s.policy(j.name).Prepare(ctx, j.snap.Space(), j.stage, j.root, *j.plan)
	if j.plan.Purge {
		s.layers.update(j.name, func(state *layerState) { state.rest(time.Duration(j.stage.Size()) * restPerByte) })
	}
	return err
}

func (j *mergeJob) apply(ctx context.Context) error {
	s := j.source
	_, err := s.write(ctx, s.Key.public, Options{}, func(tx *store.Tx, r *Receipt) error {
		r.background = true
		root, err := tx.Layer(j.name)
		if err != nil {
			return err
		}
		moved, err := tx.Adopt(j.name, j.stage)
		if err != nil {
			return err
		}
		w := hashdag.NewWriter(tx.Sink(j.name))
		err = tx.Space().ReadChecked(root, func(r *hashdag.Reader, ref hashdag.Ref) { root = j.merge.Apply(r, w, ref, moved) })
		if err := cmp.Or(err, w.Close()); err != nil {
			return err
		}
		if err := tx.Update(j.name, root); err != nil {
			return err
		}
		// A history still needs the old runs.
		if j.merge.DropsFeatures() && !slices.Contains(tx.LayersWithHistory(), j.name) {
			return tx.Reclaim(j.name)
		}
		return nil
	})
	return err
}

func (j *mergeJob) close() {
	j.source.layers.update(j.name, func(state *layerState) {
		state.merges = slices.DeleteFunc(slices.Clone(state.merges), func(plan *layerbuild.Plan) bool { return plan == j.plan })
	})
	if j.stage != nil {
		j.stage.Close()
	}
	j.snap.Release()
}
