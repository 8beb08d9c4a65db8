package store

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/geoauth/store/internal/pack"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// PackFolder is where an upstream has its packs, beside the folder objects. It names the version of their format.
const PackFolder = "packs/1/"

const (
	// A pack against a base may not be there, which costs a request. That is not risked for a smaller
	// manifest, or for a smaller segment or amount of dropped ones.
	baseManifestFrom = 1 << 10
	baseSegmentFrom  = 16 << 10
	// oldStates is how many earlier states of a layer are searched for models. The latest may lack what an
	// edit takes away until it is rebuilt, such as a route hierarchy.
	oldStates = 3
	// oldCommits is how far back their roots are looked for.
	oldCommits = 16
)

// A packName is OBJECT-PART, or OBJECT-PART-BASE for a reader that has the version whose manifest is BASE.
type packName struct {
	object sum
	part   int
	base   sum // zero for none
}

func (n packName) String() string {
	if n.base == (sum{}) {
		return fmt.Sprintf("%s-%d", n.object, n.part)
	}
	return fmt.Sprintf("%s-%d-%s", n.object, n.part, n.base)
}

// parsePackName accepts only what String writes, so that no pack has a second name.
func parsePackName(text string) (n packName, ok bool) {
	object, rest, _ := strings.Cut(text, "-")
	part, base, _ := strings.Cut(rest, "-")
	// A piece that cannot be read is not written back as it was.
	_ = n.object.UnmarshalText([]byte(object))
	_ = n.base.UnmarshalText([]byte(base))
	n.part, _ = strconv.Atoi(part)
	return n, n.String() == text
}

// PackNames returns the names of the packs that a mirror asks for in place of one of [Snapshot.Objects]. Each
// begins with the object's name and a hyphen. With an empty base they are those that any mirror can use.
// Otherwise base names the manifest of a leased version, and they are those, if any, that a mirror at that
// version tries first.
func (s *Snapshot) PackNames(object, base string) (names []string) {
	var name packName
	if name.object.UnmarshalText([]byte(object)) != nil {
		return nil
	}
	var old *Snapshot
	if base != "" {
		if old = s.store.holdingVersion(base); old == nil {
			return nil
		}
		defer old.Release()
		name.base = old.digest.Files
	}
	if name.object == s.digest.Files && old.isBaseForManifest(name.object) {
		return []string{name.String()}
	}
	l, file, ok := s.manifest.find(name.object)
	if !ok || old != nil && !old.isBaseFor(l, file) {
		return nil
	}
	for name.part = range pack.Parts(file.Size) {
		names = append(names, name.String())
	}
	return names
}

// Pack makes the pack of that name, in time and memory that do not grow with the store, except that it reads
// through a segment once to find where its parts begin. The error is [ErrGone] if there is no such pack.
// The same name may give other bytes another time, which stand for the same.
func (s *Snapshot) Pack(text string) ([]byte, error) {
	name, ok := parsePackName(text)
	if !ok {
		return nil, ErrGone
	}
	var old *Snapshot
	if name.base != (sum{}) {
		if old = s.store.holdingVersion(name.base.String()); old == nil {
			return nil, ErrGone
		}
		defer old.Release()
	}
	packed, err := s.pack(name, old)
	if errors.Is(err, pack.ErrNoGain) {
		return nil, ErrGone
	}
	return packed, err
}

func (s *Snapshot) pack(name packName, old *Snapshot) ([]byte, error) {
	if name.object == s.digest.Files && name.part == 0 && len(s.manifest.text) <= pack.PartSize && old.isBaseForManifest(name.object) {
		return pack.Delta(s.manifest.text, old.manifest.text)
	}
	l, file, ok := s.manifest.find(name.object)
	if !ok || s.mappings[file] == nil || name.part >= pack.Parts(file.Size) || old != nil && !old.isBaseFor(l, file) {
		return nil, ErrGone
	}
	part := pack.Part{ID: file.ID, Size: file.Size, Number: name.part, Layer: s.mappings.byID(l)}
	commit := slices.IndexFunc(l.Commits, func(c []segmentFile) bool { return slices.Contains(c, file) })
	root := cmp.Or(l.rootAfter(part.Layer, commit), l.Root)
	var oldRoots []hashdag.Ref
	if old == nil {
		// Whoever has come as far as this segment has the commits before it, with their dead nodes.
		part.Base = part.Layer
		oldRoots = l.rootsBefore(part.Base, commit)
		if len(oldRoots) == 0 && root.Segment() == file.ID {
			oldRoots = part.Base.Subroots(root, idsOf(l.Commits[:commit]))
		}
	} else {
		was := old.manifest.layerOrNone(l.Name)
		part.Base = old.mappings.byID(was)
		oldRoots = was.rootsBefore(part.Base, len(was.Commits))
	}
	return s.mappings[file].packer.Pack(part, root, oldRoots)
}

// rootAfter returns the root that one of the layer's commits wrote, or zero if it wrote none.
func (l layerFiles) rootAfter(segments pack.Segments, commit int) hashdag.Ref {
	if commit == len(l.Commits)-1 {
		return l.Root
	}
	files := l.Commits[commit]
	return segments.LastLike(files[len(files)-1].ID, l.Root)
}

// rootsBefore returns the last few roots that the layer had before a commit, the latest first.
func (l layerFiles) rootsBefore(segments pack.Segments, commit int) (roots []hashdag.Ref) {
	for i := commit - 1; i >= max(commit-oldCommits, 0) && len(roots) < oldStates; i-- {
		if root := l.rootAfter(segments, i); root != 0 {
			roots = append(roots, root)
		}
	}
	return roots
}

func idsOf(commits [][]segmentFile) (ids []uint32) {
	for _, f := range slices.Concat(commits...) {
		ids = append(ids, f.ID)
	}
	return ids
}

// isBaseForManifest reports whether a mirror at this version, which may be nil, asks for a manifest against its own.
func (s *Snapshot) isBaseForManifest(next sum) bool {
	return s != nil && s.digest.Files != next && len(s.manifest.text) >= baseManifestFrom && len(s.manifest.text) <= pack.PartSize
}

// isBaseFor reports whether a mirror at this version, which may be nil, asks for a segment of the layer next
// against it. It does if next has dropped some of its segments, as compaction and publishing anew do.
func (s *Snapshot) isBaseFor(next layerFiles, file segmentFile) bool {
	if s == nil || file.Size < baseSegmentFrom {
		return false
	}
	kept := map[segmentFile]bool{}
	for _, f := range slices.Concat(next.Commits...) {
		kept[f] = true
	}
	var dropped int64
	for _, f := range slices.Concat(s.manifest.layerOrNone(next.Name).Commits...) {
		if f == file {
			return false
		}
		if !kept[f] {
			dropped += f.Size
		}
	}
	return dropped >= baseSegmentFrom
}

// layerOrNone returns the layer of that name, or the zero value.
func (m *manifest) layerOrNone(name string) layerFiles {
	if i := slices.IndexFunc(m.Layers, func(l layerFiles) bool { return l.Name == name }); i >= 0 {
		return m.Layers[i]
	}
	return layerFiles{}
}

// find returns the first segment with the given hash, which is the one that a mirror fetches, and its layer.
func (m *manifest) find(object sum) (layerFiles, segmentFile, bool) {
	for name, f := range m.segments {
		if f.Sum == object {
			return m.layerOrNone(name), f, true
		}
	}
	return layerFiles{}, segmentFile{}, false
}

// byID returns those of a layer's segments that are in memory.
func (ms mappings) byID(l layerFiles) pack.Segments {
	content := map[uint32][]byte{}
	for _, f := range slices.Concat(l.Commits...) {
		if m := ms[f]; m != nil {
			content[f.ID] = m.data
		}
	}
	return func(id uint32) []byte { return content[id] }
}

// holdingVersion returns the current or leased version with the named manifest, or nil. The caller must release it.
func (s *Store) holdingVersion(manifest string) *Snapshot {
	snap, err := s.Holding(manifest)
	if err != nil {
		return nil
	}
	if sum(snap.digest.Files).String() != manifest {
		snap.Release()
		return nil
	}
	return snap
}
