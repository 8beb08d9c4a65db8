package layerbuild

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/budget"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/common/resident"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho/orthobuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// listedBytes is what a merge keeps for each feature that it reads, also of runs that it cuts into several.
const listedBytes = 16

// A Merge rebuilds neighbouring runs without their removed features: as one run, or as several if that does not fit
// in memory. It is prepared on one version and applied to a later one, in a time that does not depend on its size.
//
// A feature that is removed in between is marked in its new run, but its tombstone keeps the old ordinal. So a new run ends
// where its features ended before, and any gap lies before it. Of features 10 to 19, if 12 and 19 have been removed, it makes
// 11 to 18. A tombstone for the former 10 still belongs to it, as the first run that ends after 10.
type Merge struct {
	plan   Plan
	labels []hashdag.Label // of the runs that the plan names
	start  int             // where the runs before them ended

	sources []mergedRun
	pieces  []piece
	carried *tombstoneIndex   // those of the sources that belong to earlier runs, for the last piece; or nil
	later   []*tombstoneIndex // for each run after the sources, without the tombstones that belong to those; or nil if it had none
}

// A mergedRun is a run as it was when a merge read it.
type mergedRun struct {
	base, removed int
	renumbered    []int // by ordinal less base: the new ordinal, or -1 for a feature that had been removed
}

// A piece is a run that a merge has written.
type piece struct {
	draftRun
	base int
}

// Prepare writes the new runs of a plan that was made for root. Their segments link to nothing else.
func (p Policy) Prepare(ctx context.Context, space *hashdag.Space, sink hashdag.Sink, root hashdag.Link, plan Plan) (*Merge, error) {
	m := &Merge{plan: plan}
	ws := newWorkers(sink)
	ws.serial = true // which makes one segment, and leaves the other cores to queries and edits
	err := space.ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
		e := newEditor(r, root)
		e.follow(p)
		// The plan was made without rehashing, so damage may have hidden the tombstones of a later run from it.
		for i := plan.end; i < len(e.Runs); i++ {
			e.OpenRun(&e.Runs[i])
		}
		m.start = e.endOf(plan.from)
		for _, u := range e.Runs[plan.from:plan.end] {
			m.labels = append(m.labels, r.Link(u.Ref).Label)
		}
		c := cutter{editor: e, ctx: ctx, ws: ws, merge: m}
		err := c.writePieces()
		if err == nil {
			err = m.writeTombstones(e, ws)
		}
		if err != nil {
			r.Fail(err)
		}
	})
	return m, cmp.Or(err, ws.close())
}

// A cutter takes the live features of a merge in the order of their ordinals, which keeps neighbours together.
type cutter struct {
	*editor
	ctx   context.Context
	ws    *workers
	merge *Merge

	features []feature.Feature // of the next piece
	slots    []*int            // for their new ordinals
	load     load
	end      int // the old ordinal after the last of them
}

func (c *cutter) writePieces() error {
	plan := c.merge.plan
	var size int
	for _, u := range c.Runs[plan.from:plan.to] {
		size += u.Size
	}
	what := fmt.Sprintf("rebuilding the indexes of %d features", size)
	if err := (budget.Budget{Memory: c.policy.Memory}).Require(what, fixedBytes+editsShare*listedBytes*int64(size)); err != nil {
		return err
	}
	limit := c.pieceCost()
	for i := plan.from; i < plan.to; i++ {
		if err := c.take(i, limit); err != nil {
			return err
		}
	}
	if len(c.features) == 0 {
		return nil
	}
	return c.writePiece(c.Runs[plan.from].Partition)
}

// pieceCost returns the most that a piece may cost. A run that is too large is cut evenly, so as to leave no small partition.
func (c *cutter) pieceCost() int64 {
	room := c.policy.room(largeShare)
	u := &c.Runs[c.merge.plan.from]
	cost := c.costOf(c.merge.plan.from, c.merge.plan.from+1) / int64(max(u.Size, 1)) * int64(u.Size-u.Removed)
	if cost <= room {
		return room
	}
	even := cost / (cost/room + 1)
	return min(room, even+even/8)
}

// take adds the live features of run i.
func (c *cutter) take(i int, limit int64) error {
	u := &c.Runs[i]
	records := make([]hashdag.Ref, u.Size)
	c.eachLive(i, func(ref hashdag.Ref, rec record.Record) { records[rec.Ordinal-u.Base] = ref })
	source := mergedRun{u.Base, u.Removed, slices.Repeat([]int{-1}, u.Size)}
	c.merge.sources = append(c.merge.sources, source)
	pages := resident.Meter{Limit: c.policy.Memory / smallShare} // records lie in this order, and the heap is growing
	for at, ref := range records {
		if ref == 0 {
			continue
		}
		f := detach(record.Open(c.r, ref).Feature(c.r))
		one := loadOf(f)
		pages.Step()
		// Marking a full piece as a partition keeps it from being planned again, however wrong the estimate was.
		if len(c.features) > 0 && c.load.cost()+one.cost() > limit {
			if err := c.writePiece(true); err != nil {
				return err
			}
		}
		c.features = append(c.features, f)
		c.slots = append(c.slots, &source.renumbered[at])
		c.load.add(one)
		c.end = u.Base + at + 1
	}
	return c.ctx.Err()
}

func (c *cutter) writePiece(partition bool) error {
	b, err := readRun(c.features)
	if err != nil {
		return err
	}
	base := c.end - len(c.features)
	for i, from := range b.source {
		*c.slots[uint32(from)] = base + i
	}
	c.features, c.slots, c.load = nil, nil, load{}
	b.partition = partition
	b.planProperties(c.indexing())
	c.merge.pieces = append(c.merge.pieces, piece{b.write(c.ws, base, nil), base})
	return cmp.Or(c.ws.close(), c.ctx.Err())
}

// writeTombstones writes the tombstones that outlive the merge. Those that belong to its runs go with their points.
func (m *Merge) writeTombstones(e *editor, ws *workers) (err error) {
	end := e.endOf(m.plan.to)
	outlives := func(ordinal int) bool { return ordinal < m.start || ordinal >= end }
	var carried []orthobuild.Item
	for i := m.plan.from; i < m.plan.to; i++ {
		carried = e.copyTombstones(carried, ws.w, i, outlives)
	}
	if len(carried) > 0 {
		if m.carried, err = writeTombstoneIndex(ws.w, carried, 0); err != nil {
			return err
		}
		if len(m.pieces) == 0 {
			m.pieces = append(m.pieces, piece{new(runBuilder).write(ws, m.start, nil), m.start})
		}
	}
	m.later = make([]*tombstoneIndex, m.plan.end-m.plan.to)
	for i := range m.later {
		before, changed := 0, false
		e.eachTombstone(m.plan.to+i, func(rec record.Record) {
			before++
			changed = changed || !outlives(rec.Ordinal)
		})
		if !changed {
			continue
		}
		if m.later[i], err = writeTombstoneIndex(ws.w, e.copyTombstones(nil, ws.w, m.plan.to+i, outlives), before); err != nil {
			return err
		}
	}
	return nil
}
