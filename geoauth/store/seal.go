package store

import (
	"cmp"
	"slices"
)

// A commit is sealed or loose. A sealed one is large, and links to nothing outside itself: a run, say. It is never
// copied, and goes once nothing live links into it. Only loose commits are rewritten.

func (l layerFiles) isSealed(commit []segmentFile) bool {
	_, found := slices.BinarySearch(l.Sealed, commit[0].ID)
	return found
}

func bytesOf(commit []segmentFile) (size int64) {
	for _, f := range commit {
		size += f.Size
	}
	return size
}

func sortCommits(commits [][]segmentFile) {
	slices.SortFunc(commits, func(a, b []segmentFile) int { return cmp.Compare(a[0].ID, b[0].ID) })
}

func filesOfWriters(segments []*segmentWriter) []segmentFile {
	files := make([]segmentFile, len(segments))
	for i, w := range segments {
		files[i] = w.segmentFile
	}
	return files
}

// add appends a commit, unless it is empty. It changes no slice that a snapshot may share.
func (l *layerFiles) add(commit []segmentFile, sealed bool) {
	if len(commit) == 0 {
		return
	}
	l.Commits = append(slices.Clip(l.Commits), commit)
	if sealed {
		l.Sealed = append(slices.Clip(l.Sealed), commit[0].ID)
	}
}

// addSealing appends new segments. Each stretch of them that links only to itself, and has at least some size, becomes a
// sealed commit. The root's segment stays loose, since every write replaces the root.
func (l *layerFiles) addSealing(segments []*segmentWriter, root uint32, least int64) {
	candidates := len(segments)
	for candidates > 0 && segments[candidates-1].ID >= root {
		candidates--
	}
	added := 0
	starts := stretchesOf(segments[:candidates])
	for i, from := range starts {
		to := candidates
		if i+1 < len(starts) {
			to = starts[i+1]
		}
		stretch := segments[from:to]
		linksOut := slices.ContainsFunc(stretch, func(w *segmentWriter) bool { return w.linksBefore(stretch[0].ID) })
		if files := filesOfWriters(stretch); !linksOut && bytesOf(files) >= least {
			l.add(filesOfWriters(segments[added:from]), false)
			l.add(files, true)
			added = to
		}
	}
	l.add(filesOfWriters(segments[added:]), false)
}

// stretchesOf cuts segments wherever no link passes, and returns the index at which each stretch begins.
// A segment that links to an earlier write is loose in any case, and so joins nothing.
func stretchesOf(segments []*segmentWriter) (starts []int) {
	for i, w := range segments {
		starts = append(starts, i)
		if w.linksBefore(segments[0].ID) {
			continue
		}
		for w.linksBefore(segments[starts[len(starts)-1]].ID) {
			starts = starts[:len(starts)-1]
		}
	}
	return starts
}

func (w *segmentWriter) linksBefore(id uint32) bool { return w.oldest != 0 && w.oldest < id }

// reached is a set of segments that live nodes link into.
type reached map[uint32]bool

func (r reached) any(commit []segmentFile) bool {
	return slices.ContainsFunc(commit, func(f segmentFile) bool { return r[f.ID] })
}
