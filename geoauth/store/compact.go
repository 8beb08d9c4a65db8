package store

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/common/resident"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// growth is how many times larger than a loose commit its successors may grow before the loose ones are all rewritten as one.
	// A byte is then rewritten about log(n)/log(growth+1) times in n edits, unless it dies first, as most do.
	growth = 15
	// Only a rewrite from the first loose commit can free all that is dead. It is due sooner: once that commit's
	// successors are as large as it is, and hold one byte for this many of those before.
	firstShare = 8
	// copiedPerByte is how many bytes can be rewritten for each byte of memory. See [hashdag.Copier].
	copiedPerByte = 4
)

// limits are sizes in bytes, which tests make smaller.
type limits struct {
	sealed int64 // the least of a sealed commit
	quick  int64 // the most loose bytes that a write rewrites, when it can leave more to the background
}

var defaultLimits = limits{sealed: 2 << 20, quick: 16 << 20}

// mostCopied returns how many loose bytes can be rewritten in some memory, of which zero is no limit.
func mostCopied(memory int64) int64 { return cmp.Or(memory*copiedPerByte, math.MaxInt64) }

// A scope bounds a rewrite.
type scope struct {
	pinned uint32 // segments up to this id stay
	most   int64  // loose bytes
	all    bool   // whether to take as much as these allow, be it due or not
}

// rewriteFrom returns the oldest loose commit in a scope that its successors have outgrown, or -1, and the loose bytes from
// it on. Once no commit is outgrown, the sizes of the suffixes rise geometrically and the number of loose commits is logarithmic.
func (l layerFiles) rewriteFrom(s scope) (from int, size int64) {
	first := slices.IndexFunc(l.Commits, func(commit []segmentFile) bool { return !l.isSealed(commit) })
	var total, after, loose int64
	for _, commit := range l.Commits {
		total += bytesOf(commit)
	}
	from = -1
	for i, commit := range slices.Backward(l.Commits) {
		own := bytesOf(commit)
		if !l.isSealed(commit) {
			loose += own
			if loose > s.most || commit[0].ID <= s.pinned {
				break
			}
			if s.all || after >= growth*own || i == first && after >= max(own, (total-after)/firstShare) {
				from, size = i, loose
			}
		}
		after += own
	}
	return from, size
}

// SetMemory limits the memory for the transaction's rewrites. A rewrite that would need more covers fewer commits.
func (tx *Tx) SetMemory(bytes int64) { tx.memory = bytes }

// compact rewrites a layer's newest commits if they are due. It leaves large rewrites to the background, if there is one.
func (tx *Tx) compact(name string) error {
	pinned, attended := tx.store.rewrites.of(name)
	most := mostCopied(tx.memory)
	if attended {
		most = min(most, tx.store.limits.quick)
	}
	return tx.rewrite(name, scope{pinned: pinned, most: most})
}

// Reclaim frees as much of a layer's dead space as can be freed quickly. It is for a write that has left much of it.
func (tx *Tx) Reclaim(name string) error {
	if _, err := tx.Layer(name); err != nil {
		return err
	}
	pinned, _ := tx.store.rewrites.of(name)
	return tx.rewrite(name, scope{pinned: pinned, most: tx.store.limits.quick, all: true})
}

func (tx *Tx) rewrite(name string, s scope) error {
	l := tx.layers[name]
	from, _ := l.rewriteFrom(s)
	if from < 0 {
		return nil
	}
	return tx.finishRewrite(l, &copying{from: from, memory: tx.memory, kept: reached{}}, nil)
}

// A copying takes the live nodes out of a layer's loose commits from one on. Nodes link only to older segments,
// so nothing that stays points into those.
type copying struct {
	from   int
	memory int64 // zero is no limit
	copier hashdag.Copier
	kept   reached // the segments that the copies link to
}

// copyLive copies what is under the layer's root and has no copy yet, and returns the new root. It rehashes each
// node: a copy of damaged ones would get a hash of its own, and mirrors would give up sound files for it.
func (c *copying) copyLive(l layerFiles, space *hashdag.Space, sink hashdag.Sink) (root hashdag.Ref, _ error) {
	goes := map[uint32]bool{}
	for _, commit := range l.Commits[c.from:] {
		for _, f := range commit {
			goes[f.ID] = !l.isSealed(commit)
		}
	}
	pages := resident.Meter{Limit: c.memory / 2}
	c.copier.Stays = func(segment uint32) bool {
		pages.Step()
		if goes[segment] {
			return false
		}
		c.kept[segment] = true
		return true
	}
	w := hashdag.NewWriter(sink)
	err := space.ReadChecked(l.link(), func(r *hashdag.Reader, old hashdag.Ref) {
		// The states must lie in the order of time, or [hashdag.Parents] would mix up their road networks.
		if history := historyOf(space, old); history != 0 {
			c.copier.Copy(r, w, history)
		}
		root = c.copier.Copy(r, w, old)
	})
	if err := cmp.Or(err, w.Close()); err != nil {
		return 0, fmt.Errorf("compacting layer %q: %w", l.Name, err)
	}
	return root, nil
}

// finishRewrite completes a copying, and puts it in the place of what it has copied. staged has the commits that it has written so far.
func (tx *Tx) finishRewrite(l layerFiles, c *copying, staged [][]segmentFile) error {
	root, err := c.copyLive(l, tx.Space(), tx.Sink(l.Name))
	if err != nil {
		return err
	}
	written, err := tx.claim(l.Name)
	if err != nil {
		return err
	}
	// Even dead nodes must keep their children, for an audit. So a sealed commit stays as long as a later loose one does.
	from := c.from
	for from > 0 && l.isSealed(l.Commits[from-1]) {
		from--
	}
	commits := slices.Concat(l.Commits[:from], staged)
	for _, commit := range l.Commits[from:] {
		if l.isSealed(commit) && c.kept.any(commit) {
			commits = append(commits, commit)
		}
	}
	sortCommits(commits)
	next := layerFiles{Name: l.Name}
	for _, commit := range commits {
		next.add(commit, l.isSealed(commit))
	}
	next.add(filesOfWriters(written), false)
	tx.set(next, hashdag.Link{Ref: root, Label: l.link().Label})
	return nil
}
