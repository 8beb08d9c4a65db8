package layerbuild

import (
	"cmp"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// A run is merged with the later ones once it outweighs them by no more than
	// this. There are then O(log n) runs, and a feature is indexed O(log n) times.
	// A greater ratio makes proofs smaller and edits dearer.
	mergeRatio = 2
	// An edit does a merge itself up to quickWeight, or quickRatio times its own weight. Larger ones are left to the background.
	quickWeight = 16_000
	quickRatio  = 8
	// backlog is the number of runs from which an edit takes it that there is no background, and does what is due.
	backlog = 32

	// These divide the memory beside the program's own. One large merge goes on at a time, and a few small ones.
	largeShare = 2
	editsShare = 4
	smallShare = 16
	// scanShare is for the store's pages while a run is read by id, which is all over its records. Those of a partition fit.
	scanShare = 4

	sampledFeatures = 16 // of a run, for the length of its properties
	vertexText      = 24 // bytes, about
)

// A Policy decides which runs to merge. The zero Policy has no limit on memory.
type Policy struct {
	Memory int64 // of the process
	// Pinned has the label of the last run of each merge that is under way. Those runs and all before them stay as they are.
	Pinned []hashdag.Label
	// QuickWeight, unless it is zero, is the most that an edit merges, in place of the usual rule.
	QuickWeight int
}

// room returns the [load.cost] that fits in a share of the memory.
func (p Policy) room(share int64) int64 {
	if p.Memory == 0 {
		return math.MaxInt64
	}
	return (p.Memory - fixedBytes) / share
}

// follow makes an editor keep to a policy.
func (e *editor) follow(p Policy) {
	e.policy = p
	e.pages.Limit = p.Memory / scanShare
}

// unpinned returns the first run that may be merged.
func (e *editor) unpinned() int {
	for i := len(e.Runs); i > 0 && len(e.policy.Pinned) > 0; i-- {
		if slices.Contains(e.policy.Pinned, e.r.Link(e.Runs[i-1].Ref).Label) {
			return i
		}
	}
	return 0
}

func (e *editor) weightOf(from, to int) (weight int) {
	for i := from; i < to; i++ {
		e.OpenRun(&e.Runs[i])
		weight += e.Runs[i].Weight
	}
	return weight
}

// costOf estimates the [load.cost] of rebuilding some runs. It is zero if memory has no limit.
func (e *editor) costOf(from, to int) (cost int64) {
	if e.policy.Memory == 0 {
		return 0
	}
	if e.costs == nil {
		e.costs = make([]int64, len(e.Runs))
	}
	for i := from; i < to; i++ {
		if e.costs[i] == 0 {
			e.costs[i] = e.loadOfRun(&e.Runs[i]).cost()
		}
		cost += e.costs[i]
	}
	return cost
}

// loadOfRun takes a tombstone for a vertex, and the first few features for a sample.
func (e *editor) loadOfRun(u *layer.Run) load {
	var sampled, heads int64
	if root := e.Index(u, format.IndexIDs); root != 0 {
		dict.Scan(e.r, root, nil, func(_, _ []byte, ref hashdag.Ref) bool {
			sampled++
			heads += int64(len(record.Open(e.r, ref).Head(e.r)))
			return sampled < sampledFeatures
		})
	}
	text := heads*int64(u.Size)/max(sampled, 1) + vertexText*int64(u.Weight)
	return load{u.Size, u.Weight - u.Size, text}
}

// reach returns the oldest run that one merge could take together with all up to a given one. No merge takes a partition.
func (e *editor) reach(to int, fits func(from int) bool) int {
	from := to
	for floor := e.unpinned(); from > floor; from-- {
		e.OpenRun(&e.Runs[from-1])
		if e.Runs[from-1].Partition || !fits(from-1) {
			break
		}
	}
	return from
}

// due returns the oldest of some runs that is to be merged with those after it and with features of some weight,
// or else their end. A run that has lost half its features is due too, which frees their space.
func (e *editor) due(first, to, weight int) int {
	from := to
	for i := to - 1; i >= first; i-- {
		u := &e.Runs[i]
		e.OpenRun(u)
		removed := u.Removed + len(e.removals[i])
		halfRemoved := removed > 0 && 2*removed >= u.Size
		if u.Weight <= mergeRatio*weight || halfRemoved {
			from = i
		}
		weight += u.Weight
	}
	return from
}

// mergeFrom returns the first run that an edit merges with its new features.
func (e *editor) mergeFrom(weight int) int {
	for _, removals := range e.removals {
		for _, removal := range removals {
			if removal.isPoint {
				weight += tombstoneWeight
			}
		}
	}
	end := len(e.Runs)
	fitsMemory := func(from int) bool { return e.costOf(from, end) <= e.policy.room(editsShare) }
	if end > backlog {
		if first := e.reach(end, fitsMemory); end-first > backlog {
			return e.due(first, end, weight)
		}
	}
	first := e.reach(end, func(from int) bool {
		total := weight + e.weightOf(from, end)
		if e.policy.QuickWeight != 0 {
			return total <= e.policy.QuickWeight
		}
		return total <= quickWeight || total <= quickRatio*weight && fitsMemory(from)
	})
	return e.due(first, end, weight)
}

// A Plan names the runs of a [Merge].
type Plan struct {
	// It rebuilds the runs before to, and the tombstones of those from there to end.
	from, to, end int

	Pin    hashdag.Label // for [Policy.Pinned], until the merge has ended
	Weight int           // of all those runs
	Large  bool          // whether it may take so much memory that no other large work can go on
	Purge  bool          // whether it was asked for by [Wishes.Purge]
}

// Wishes steer the choice of a merge.
type Wishes struct {
	Purge     []hashdag.Label // runs to rebuild even if no merge is due
	MaxWeight int             // unless it is zero
	SmallOnly bool
}

// Plan returns the newest merge that is due in a layer, or nil.
func (p Policy) Plan(r *hashdag.Reader, root hashdag.Ref, wish Wishes) *Plan {
	e := newEditor(r, root)
	e.follow(p)
	room := p.room(largeShare)
	if wish.SmallOnly {
		room = p.room(smallShare)
	}
	maxWeight := cmp.Or(wish.MaxWeight, math.MaxInt)
	isWasteful := func(u layer.Run) bool { return u.Removed > 0 && slices.Contains(wish.Purge, r.Link(u.Ref).Label) }
	for to := len(e.Runs); to > e.unpinned(); {
		first := e.reach(to, func(from int) bool { return e.weightOf(from, to) <= maxWeight && e.costOf(from, to) <= room })
		first = min(first, to-1) // a partition, or a run that is too large, is rebuilt alone
		from := e.due(first, to, 0)
		wasteful := slices.IndexFunc(e.Runs[first:from], isWasteful)
		if wasteful >= 0 {
			from = first + wasteful
		}
		if from < to {
			plan := e.plan(from, to)
			plan.Purge = wasteful >= 0
			if plan.Weight <= maxWeight && (!plan.Large || !wish.SmallOnly) {
				return plan
			}
		}
		to = first
	}
	return nil
}

func (e *editor) plan(from, to int) *Plan {
	end := to
	if slices.ContainsFunc(e.Runs[from:to], func(u layer.Run) bool { return u.Removed > 0 }) {
		for i := to; i < len(e.Runs); i++ {
			if e.Index(&e.Runs[i], format.IndexTombstones) != 0 {
				end = i + 1
			}
		}
	}
	return &Plan{
		from: from, to: to, end: end, Pin: e.r.Link(e.Runs[end-1].Ref).Label,
		Weight: e.weightOf(from, end), Large: e.costOf(from, end) > e.policy.room(smallShare),
	}
}
