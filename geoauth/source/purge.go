package source

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A hundred removals in one place can call for a purge of a whole layer. So that a stream of such edits
// cannot keep a source and its mirrors busy, each layer's work is followed by a rest.
const (
	restPerByte    = time.Microsecond       // that a purge writes, and mirrors fetch: a megabyte a second
	restPerFeature = 10 * time.Microsecond  // of a run that is surveyed
	restPerRemoval = 200 * time.Microsecond // in such a run
	restCredit     = 2 * time.Minute        // what an idle layer saves up, so that a burst of edits need not wait
)

// A purgeState is what a Source remembers of a layer between calls of CatchUp.
type purgeState struct {
	surveyed string    // the removals that were last found harmless
	rested   time.Time // when its rest ends
	trimmed  bool      // whether its history has lost states since its space was last surveyed
}

func (p *purgeState) rest(d time.Duration) {
	if earliest := time.Now().Add(-restCredit); p.rested.Before(earliest) {
		p.rested = earliest
	}
	p.rested = p.rested.Add(d)
}

type purgeStates struct {
	mu     sync.Mutex // held for a whole purge
	layers map[string]*purgeState
}

// of returns the state of a layer. The caller holds mu.
func (p *purgeStates) of(name string) *purgeState {
	if p.layers == nil {
		p.layers = map[string]*purgeState{}
	}
	if p.layers[name] == nil {
		p.layers[name] = new(purgeState)
	}
	return p.layers[name]
}

// purge is the background job that rebuilds runs without their removed features, once a query can be made to pay for those.
func (s *Source) purge(ctx context.Context, name string, space *hashdag.Space, root hashdag.Link) error {
	s.purges.mu.Lock()
	defer s.purges.mu.Unlock()
	state := s.purges.of(name)
	if time.Now().Before(state.rested) || ctx.Err() != nil {
		return nil
	}
	from, err := state.survey(space, root)
	if err != nil || from < 0 {
		return err
	}
	p, err := layerbuild.PreparePurge(space, root, from)
	if err != nil {
		return err
	}
	state.rest(time.Duration(p.Size()) * restPerByte)
	return s.applyPurge(ctx, name, p)
}

// survey returns the run from which a purge is due, or -1. Nothing that it reads is signed, so it does not rehash.
func (p *purgeState) survey(space *hashdag.Space, root hashdag.Link) (from int, err error) {
	from = -1
	err = space.Read(func(r *hashdag.Reader) {
		l := layer.Open(r, root.Ref)
		var removals []byte
		var cost time.Duration
		for _, u := range l.Runs {
			if u.Removed > 0 {
				run, ordinals := r.Link(u.Ref), r.Link(u.Ordinals)
				removals = append(removals, run.Label[:]...)
				removals = append(removals, ordinals.Label[:]...)
				cost += time.Duration(u.Size)*restPerFeature + time.Duration(u.Removed)*restPerRemoval
			}
		}
		if string(removals) == p.surveyed {
			return
		}
		p.rest(cost)
		from = layerbuild.PurgeFrom(r, l)
		if from < 0 {
			p.surveyed = string(removals)
		}
	})
	return from, err
}

func (s *Source) applyPurge(ctx context.Context, name string, p *layerbuild.Purge) error {
	_, err := s.write(ctx, s.Key.public, Options{}, func(tx *store.Tx, r *Receipt) error {
		r.background = true
		root, err := tx.Layer(name)
		if err != nil {
			return err
		}
		root, err = p.Apply(tx.Space, tx.Sink(name), root)
		if err != nil {
			return err
		}
		if p.Whole() {
			return tx.Put(name, root)
		}
		return tx.Update(name, root)
	})
	if errors.Is(err, layerbuild.ErrPurgeOvertaken) || errors.Is(err, store.ErrNoLayer) {
		return nil
	}
	return err
}
