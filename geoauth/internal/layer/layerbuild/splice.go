package layerbuild

import (
	"errors"
	"slices"
	"sort"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// ErrOvertaken means that the runs of a merge are gone: another process has merged them, or the layer was published again.
var ErrOvertaken = errors.New("the runs have been replaced meanwhile")

// DropsFeatures reports whether the merge leaves out any removed features.
func (m *Merge) DropsFeatures() bool {
	return slices.ContainsFunc(m.sources, func(u mergedRun) bool { return u.removed > 0 })
}

// Apply writes the layer that root becomes with the new runs, or fails with [ErrOvertaken]. moved gives
// the position for r of what [Policy.Prepare] wrote.
func (m *Merge) Apply(r *hashdag.Reader, w *hashdag.Writer, root hashdag.Ref, moved func(hashdag.Ref) hashdag.Ref) hashdag.Link {
	e := newEditor(r, root)
	d := draftOf(r, e.Layer)
	from := m.find(e, d.runs)
	to := from + len(m.sources)
	movedIndex := func(x tombstoneIndex) *tombstoneIndex {
		if x.link.Ref != 0 {
			x.link.Ref = moved(x.link.Ref)
		}
		return &x
	}
	runs := slices.Clone(d.runs[:from])
	for i, ordinals := range m.removedSince(e, from) {
		u := m.pieces[i].draftRun
		u.link.Ref = moved(u.link.Ref)
		u.markRemoved(r, w, ordinals)
		if i == len(m.pieces)-1 && m.carried != nil {
			u = withTombstones(r, w, u, movedIndex(*m.carried))
		}
		runs = append(runs, u)
	}
	for i, x := range m.later {
		switch u := d.runs[to+i]; {
		case x == nil:
			runs = append(runs, u)
		case u.size > 0 || x.link.Ref != 0: // or else nothing is left of it
			runs = append(runs, withTombstones(r, w, u, movedIndex(*x)))
		}
	}
	d.runs = append(runs, d.runs[to+len(m.later):]...)
	return d.write(w)
}

// find returns where the merge's runs are now. Another merge may have changed those before them.
func (m *Merge) find(e *editor, runs []draftRun) int {
	is := func(u draftRun, label hashdag.Label) bool { return u.link.Label == label }
	for from := 0; from+len(m.labels) <= len(runs); from++ {
		if slices.EqualFunc(runs[from:from+len(m.labels)], m.labels, is) && e.endOf(from) <= m.start {
			return from
		}
	}
	e.r.Fail(ErrOvertaken)
	return 0
}

// removedSince returns, for each piece, the new ordinals of the features that edits have removed since it was prepared.
func (m *Merge) removedSince(e *editor, from int) [][]int {
	removed := make([][]int, len(m.pieces))
	for i, source := range m.sources {
		dropped := 0
		eachRemoved(e.r, &e.Runs[from+i], func(old int) {
			ordinal := source.renumbered[old-source.base]
			if ordinal < 0 {
				dropped++
				return
			}
			at := sort.Search(len(m.pieces), func(k int) bool { return m.pieces[k].base > ordinal }) - 1
			removed[at] = append(removed[at], ordinal)
		})
		// Publishing the same features again makes the same run, in which the removed ones are back.
		if dropped != source.removed {
			e.r.Fail(ErrOvertaken)
		}
	}
	return removed
}
