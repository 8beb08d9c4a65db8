package store

import (
	"context"
	"slices"
	"time"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// spareIDs is how many ids a pin leaves to other processes, which do not know that it has set the next ones aside.
	spareIDs = 32
	// bytesPerID is less than what a Writer puts in one segment.
	bytesPerID = 1 << 28
	// mostExtended is the size that an Extension sets ids aside for.
	mostExtended = 8 << 30
)

// A pin keeps the writes of this process from moving a layer's commits, so that staged nodes can link into them. A layer has one at a time.
// A node with children in several segments names its own too, so such a stage cannot be renumbered. Its ids are set aside beforehand.
type pin struct {
	store   *Store
	name    string
	stages  []*Stage
	commits [][]segmentFile // all that the layer had when the last stage was added
	sealed  []uint32        // those of them that were sealed then
}

// addStage pins the commits that a transaction starts from, and adds a stage for up to some bytes. The caller must release the version.
func (p *pin) addStage(ctx context.Context, tx *Tx, size int64) (*Snapshot, error) {
	r := &p.store.rewrites
	if pinned, _ := r.of(p.name); pinned != 0 && p.stages == nil {
		return nil, ErrBusy
	}
	if tx.lastID > lastStagedID {
		return nil, p.store.wrap(errNoIDs)
	}
	stage, err := p.store.stageAt(ctx, tx.lastID+spareIDs)
	if err != nil {
		return nil, err
	}
	p.store.reservedID = stage.first + uint32(size/bytesPerID)
	p.stages = append(p.stages, stage)
	p.commits = tx.layers[p.name].Commits
	p.sealed = tx.layers[p.name].Sealed
	r.update(func() {
		if r.pinned == nil {
			r.pinned = map[string]uint32{}
		}
		r.pinned[p.name] = p.lastID()
	})
	tx.base.refs.Add(1)
	return tx.base, nil
}

func (p *pin) lastID() uint32 {
	last := p.commits[len(p.commits)-1]
	return last[len(last)-1].ID
}

// leadsTo reports whether the layer has only gained commits since it was pinned. A write by the first release
// unseals them all, and those that a copy links into would then be dropped as if they had been copied.
func (p *pin) leadsTo(l layerFiles) bool {
	if len(l.Commits) < len(p.commits) || len(l.Sealed) < len(p.sealed) {
		return false
	}
	return slices.EqualFunc(p.commits, l.Commits[:len(p.commits)], slices.Equal) && slices.Equal(p.sealed, l.Sealed[:len(p.sealed)])
}

func (p *pin) release() {
	if r := &p.store.rewrites; p.stages != nil {
		r.update(func() {
			delete(r.pinned, p.name)
			r.asked = time.Now()
		})
	}
	for _, stage := range p.stages {
		stage.Close()
	}
}

// takePinned lets the transaction read a pin's stages, and returns a commit for each that is not empty.
func (tx *Tx) takePinned(p *pin) (staged [][]segmentFile, _ error) {
	if !p.leadsTo(tx.layers[p.name]) {
		return nil, ErrOvertaken
	}
	for _, stage := range p.stages {
		if len(stage.segments) == 0 {
			continue
		}
		last := stage.first + uint32(len(stage.segments)) - 1
		if last > tx.lastID || tx.spans(stage.first, last) {
			return nil, ErrOvertaken
		}
		if err := tx.take(p.name, stage); err != nil {
			return nil, err
		}
		taken, err := tx.claim(p.name)
		if err != nil {
			return nil, err
		}
		staged = append(staged, filesOfWriters(taken))
	}
	return staged, nil
}

// spans reports whether a commit of any layer has, or lies around, one of a range of ids.
func (tx *Tx) spans(first, last uint32) bool {
	for _, l := range tx.layers {
		if slices.ContainsFunc(l.Commits, func(c []segmentFile) bool { return c[0].ID <= last && first <= c[len(c)-1].ID }) {
			return true
		}
	}
	return false
}

// An Extension is nodes that link to those of a layer, written while other writes go on. They keep their positions.
type Extension struct{ pin }

// Extend calls write with a layer as it is now, whose nodes stay in place until the caller closes
// the Extension. It returns [ErrBusy] if the layer is being rewritten or extended, or another process has a stage.
func (s *Store) Extend(ctx context.Context, name string, write func(*hashdag.Space, hashdag.Link, hashdag.Sink) error) (*Extension, error) {
	if err := s.holdStaging(ctx); err != nil {
		return nil, err
	}
	defer s.releaseStaging()
	tx, err := s.Begin(ctx)
	if err != nil {
		return nil, err
	}
	x := &Extension{pin{store: s, name: name}}
	var snap *Snapshot
	root, err := tx.Layer(name)
	if err == nil {
		snap, err = x.addStage(ctx, tx, mostExtended)
	}
	tx.end(func() {})
	if err != nil {
		return nil, err
	}
	defer snap.Release()
	if err := write(snap.space, root, x.stages[0]); err != nil {
		x.Close()
		return nil, err
	}
	return x, nil
}

// Close lets writes move the layer's nodes again, and removes the new ones unless a transaction has taken them.
func (x *Extension) Close() { x.release() }

// Include gives a layer the nodes of an Extension, for the root of a following [Tx.Update] to link to. It returns
// [ErrOvertaken] if those that they link to are gone. It must be the transaction's first change.
func (tx *Tx) Include(x *Extension) error {
	staged, err := tx.takePinned(&x.pin)
	if err != nil {
		return err
	}
	l := tx.layers[x.name]
	l.Commits = slices.Concat(l.Commits, staged)
	sortCommits(l.Commits)
	tx.layers[x.name] = l
	tx.changed = true
	return nil
}
