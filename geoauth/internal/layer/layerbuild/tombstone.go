package layerbuild

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/common/record/recordbuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho/orthobuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Each removed Point has exactly one tombstone, in a later run. It belongs to the first run that ends after its ordinal,
// and must go when that run is rebuilt without the point. The ordinal need not be the point's present one: see [Merge].

// tombstoneWeight stands against 1 for each feature and each vertex.
const tombstoneWeight = 1

// endOf returns the ordinal at which the first n runs end.
func (e *editor) endOf(n int) int {
	if n == 0 {
		return 0
	}
	u := &e.Runs[n-1]
	e.OpenRun(u)
	return u.Base + u.Size
}

// writeTombstone gives a tombstone a record of its own, so that it keeps no other run's segments alive. No query opens it.
func writeTombstone(w *hashdag.Writer, ordinal int, f feature.Feature, at feature.Box) orthobuild.Item {
	f.Properties = []byte("null")
	return orthobuild.Item{Box: at, Link: recordbuild.Write(w, ordinal, f)}
}

// eachTombstone yields the records of the tombstones in run i.
func (e *editor) eachTombstone(i int, yield func(record.Record)) {
	u := &e.Runs[i]
	if root := e.Index(u, format.IndexTombstones); root != 0 {
		ortho.Search(e.r, root, u.Extent, ortho.Mark{}, func(ref hashdag.Ref, _ ortho.Mark) bool {
			e.pages.Step()
			yield(record.Open(e.r, ref))
			return true
		})
	}
}

// copyTombstones appends the tombstones of run i whose ordinals pass a test.
func (e *editor) copyTombstones(tombstones []orthobuild.Item, w *hashdag.Writer, i int, keep func(ordinal int) bool) []orthobuild.Item {
	e.eachTombstone(i, func(rec record.Record) {
		if keep(rec.Ordinal) {
			f := rec.Feature(e.r)
			tombstones = append(tombstones, writeTombstone(w, rec.Ordinal, f, outlinebuild.Envelope(e.parse(f))))
		}
	})
	return tombstones
}

// A tombstoneIndex is to take the place of the one that a run has.
type tombstoneIndex struct {
	link   hashdag.Link // zero if it has no tombstones
	extent feature.Box
	gained int // how many more it has than the old one, which may be negative
}

// writeTombstoneIndex ends the segment, so that the index can be dropped without anything else.
func writeTombstoneIndex(w *hashdag.Writer, tombstones []orthobuild.Item, before int) (*tombstoneIndex, error) {
	x := &tombstoneIndex{extent: feature.BoxOf(), gained: len(tombstones) - before}
	for _, item := range tombstones {
		x.extent = x.extent.Union(item.Box)
	}
	if len(tombstones) > 0 {
		x.link = orthobuild.Build(w, tombstones, nil)
	}
	return x, w.Close()
}

// withTombstones writes the node of a run again, with another index of tombstones.
func withTombstones(r *hashdag.Reader, w *hashdag.Writer, u draftRun, x *tombstoneIndex) draftRun {
	n := r.Open(u.link.Ref, format.KindRun)
	fields := hashdag.Fields(n.Payload)
	had := fields.Int()
	base := fields.Int()
	weight := fields.Int()
	mask := 0
	var children []hashdag.Link
	for which, child := format.Index(0), 0; which < format.IndexCount || had>>which != 0; which++ {
		var link hashdag.Link
		if had>>which&1 == 1 {
			link = r.Link(n.Child(child))
			child++
		}
		if which == format.IndexTombstones {
			link = x.link
		}
		if link.Ref != 0 {
			mask |= 1 << which
			children = append(children, link)
		}
	}
	payload := hashdag.AppendInt(nil, mask)
	payload = hashdag.AppendInt(payload, base)
	payload = hashdag.AppendInt(payload, weight+tombstoneWeight*x.gained)
	u.link = w.Add(format.KindRun, append(payload, fields...), children...)
	if u.size == 0 {
		u.extent = x.extent
	}
	u.extent = u.extent.Union(x.extent)
	return u
}
