package store

import (
	"errors"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// growth is how many times larger than a commit its successors may grow before they are all rewritten as one.
// A byte is then rewritten about log(n)/log(growth+1) times in n edits, unless it dies first, as most do.
// The first commit holds most of a layer and its dead nodes cost most, so it has a ratio of 1.
const growth = 15

// rewriteFrom returns the oldest commit that its successors have outgrown, or -1. Afterwards no commit is
// outgrown, so the sizes of the suffixes rise geometrically and the number of commits is logarithmic.
func rewriteFrom(commits [][]segmentFile) int {
	from := -1
	var after int64 // the size of the commits after the one at i
	for i := len(commits) - 1; i >= 0; i-- {
		var size int64
		for _, f := range commits[i] {
			size += f.Size
		}
		if after >= growth*size || i == 0 && after >= size {
			from = i
		}
		after += size
	}
	return from
}

// compact rewrites the live nodes of a layer's newest commits if they are due. Nodes link only to older
// segments, so nothing outside that suffix points into it.
func (tx *Tx) compact(name string) error {
	from := rewriteFrom(tx.layers[name].Commits)
	if from < 0 {
		return nil
	}
	return tx.rewrite(name, from)
}

// rewrite makes one commit of the live nodes in a layer's commits from the given one on.
func (tx *Tx) rewrite(name string, from int) error {
	l := tx.layers[name]
	// A copy of damaged nodes would get a hash of its own, and mirrors would give up sound files for it.
	for _, f := range slices.Concat(l.Commits[from:]...) {
		if err := tx.mappings.check(f); err != nil {
			return fmt.Errorf("compacting layer %q: %w", name, err)
		}
	}
	w := hashdag.NewWriter(tx.Sink(name))
	space := tx.Space()
	roots := []hashdag.Ref{l.Root}
	if history := historyOf(space, l.Root); history != 0 {
		// The states must lie in the order of time, or [hashdag.Parents] would mix up their road networks.
		roots = []hashdag.Ref{history, l.Root}
	}
	root, err := w.CopyInOrder(space, roots, l.Commits[from][0].ID)
	if err := errors.Join(err, w.Close()); err != nil {
		return fmt.Errorf("compacting layer %q: %w", name, err)
	}
	// The label is the caller's: one read back from a damaged segment must never be signed.
	return tx.set(name, hashdag.Link{Ref: root.Ref, Label: l.link().Label}, l.Commits[:from])
}
