package layerbuild

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho/orthobuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid/pyramidbuild"
	"github.com/geoauth/gisd/geoauth/internal/history/historybuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// ErrNoFeature means that an edit deletes an id that the layer does not have.
var ErrNoFeature = errors.New("no such feature")

const (
	// A run is merged with all later ones once it outweighs them by no more than
	// this. There are then O(log n) runs, and a feature is indexed O(log n) times.
	// A greater ratio makes proofs smaller and edits dearer.
	mergeRatio      = 2
	tombstoneWeight = 1 // against 1 for each feature and each vertex
)

// An Edited is the outcome of [Edit].
type Edited struct {
	Link    hashdag.Link
	Removed int // features that were deleted or replaced
	Notices []string
}

// Edit writes the layer that root becomes when features are put and ids are
// deleted, by the logarithmic method: the new features make a run, which
// swallows those before it that are not much larger. A layer with a history adds its old state to it.
func Edit(space *hashdag.Space, sink hashdag.Sink, root hashdag.Link, at Stamp, puts []feature.Feature, deletes []string) (edited Edited, err error) {
	added, err := readRun(puts)
	if err != nil {
		return edited, err
	}
	ws := newWorkers(sink)
	err = space.ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
		e := newEditor(r, root)
		for _, f := range puts {
			e.remove(f.Key())
		}
		for _, key := range deletes {
			if e.seen[key] {
				r.Fail(&layer.InputError{Index: -1, ID: key, Err: errors.New("it is deleted twice, or both put and deleted: name it once")})
			} else if !e.remove(key) {
				r.Fail(fmt.Errorf("%w: %.80q", ErrNoFeature, key))
			}
		}
		d := e.apply(ws, added)
		notices := e.editRoads(ws.w, &d, puts)
		d.parts[format.PartTiles] = e.outdateTiles(ws.w, at.Version, added)
		notices = append(notices, e.editMetadata(ws.w, &d, puts)...)
		if e.History != 0 {
			d.parts[format.PartHistory] = historybuild.Write(r, ws.w, e.advance(ws.w, at))
		}
		edited = Edited{d.write(ws.w), len(e.removed), notices}
	})
	return edited, cmp.Or(err, ws.close())
}

type editor struct {
	*layer.Layer
	r        *hashdag.Reader
	seen     map[string]bool
	removals [][]removal // by run
	removed  []feature.Feature
	emptied  []feature.Box // the envelopes of removed
}

func newEditor(r *hashdag.Reader, root hashdag.Ref) *editor {
	l := layer.Open(r, root)
	return &editor{Layer: l, r: r, seen: map[string]bool{}, removals: make([][]removal, len(l.Runs))}
}

type removal struct {
	ordinal int
	point   []orthobuild.Item // the feature, if it is a Point
}

func (e *editor) remove(key string) bool {
	e.seen[key] = true
	i, ref := e.Find(key)
	if ref != 0 {
		rec := record.Open(e.r, ref)
		f, shape := e.read(rec)
		e.removals[i] = append(e.removals[i], removal{rec.Ordinal, e.appendPoint(nil, ref, shape)})
		e.removed = append(e.removed, f)
		e.emptied = append(e.emptied, envelope(shape))
	}
	return ref != 0
}

func (e *editor) read(rec record.Record) (feature.Feature, feature.Shape) {
	f := rec.Feature(e.r)
	shape, err := feature.ParseShape(f.Geometry)
	if err != nil {
		e.r.Fail(err)
	}
	return f, shape
}

// appendPoint appends the item of a record, if its shape is a Point.
func (e *editor) appendPoint(items []orthobuild.Item, ref hashdag.Ref, shape feature.Shape) []orthobuild.Item {
	if shape.IsPoint {
		items = append(items, orthobuild.Item{Box: envelope(shape), Link: e.r.Link(ref)})
	}
	return items
}

// mergeFrom returns the first run to be merged with the new features. A run
// that has lost half its features is merged too, which frees their space. A partition
// never is, nor any run before one: the result would not fit in memory.
func (e *editor) mergeFrom(weight int) int {
	for _, removals := range e.removals {
		for _, removal := range removals {
			weight += tombstoneWeight * len(removal.point)
		}
	}
	from := len(e.Runs)
	for i := len(e.Runs) - 1; i >= 0; i-- {
		u := &e.Runs[i]
		e.OpenRun(u)
		if u.Partition {
			break
		}
		removed := u.Removed + len(e.removals[i])
		halfRemoved := removed > 0 && 2*removed >= u.Size
		if u.Weight <= mergeRatio*weight || halfRemoved {
			from = i
		}
		weight += u.Weight
	}
	return from
}

// apply marks the removals in the runs that stay, and writes one run in place of the rest.
func (e *editor) apply(ws *workers, added *runBuilder) draft {
	from := e.mergeFrom(added.weight)
	d := draftOf(e.r, e.Layer)
	d.runs = d.runs[:from]
	base := 0
	var tombstones []orthobuild.Item
	for i := range d.runs {
		base = e.Runs[i].Base + e.Runs[i].Size
		var ordinals []dictbuild.Entry
		for _, removal := range e.removals[i] {
			ordinals = append(ordinals, dictbuild.Entry{Key: layer.OrdinalKey(removal.ordinal)})
			tombstones = append(tombstones, removal.point...)
		}
		if u := &d.runs[i]; len(ordinals) > 0 && u.removed > 0 {
			u.ordinals = dictbuild.Update(e.r, ws.w, u.ordinals.Ref, ordinals, nil)
		} else if len(ordinals) > 0 {
			slices.SortFunc(ordinals, func(a, b dictbuild.Entry) int { return dict.Compare(a.Key, b.Key) })
			u.ordinals = dictbuild.Build(ws.w, ordinals)
		}
		d.runs[i].removed += len(ordinals)
	}
	if from < len(e.Runs) {
		var features []feature.Feature
		for i := from; i < len(e.Runs); i++ {
			e.eachSurvivor(i, func(rec record.Record) { features = append(features, rec.Feature(e.r)) })
			tombstones = e.appendTombstones(tombstones, i, base)
		}
		var err error
		added, err = readRun(append(features, added.features...))
		if err != nil {
			e.r.Fail(err)
		}
	}
	if len(added.features)+len(tombstones) > 0 {
		added.planProperties(e.indexing())
		d.runs = append(d.runs, added.write(ws, base, tombstones))
	}
	return d
}

// eachSurvivor yields the records of run i that have not been removed, now or before.
func (e *editor) eachSurvivor(i int, yield func(record.Record)) {
	dead := removedOrdinals(e.r, &e.Runs[i])
	for _, removal := range e.removals[i] {
		dead[removal.ordinal] = true
	}
	if root := e.Index(&e.Runs[i], format.IndexIDs); root != 0 {
		dict.Scan(e.r, root, nil, func(_, _ []byte, ref hashdag.Ref) bool {
			if rec := record.Open(e.r, ref); !dead[rec.Ordinal] {
				yield(rec)
			}
			return true
		})
	}
}

func removedOrdinals(r *hashdag.Reader, u *layer.Run) map[int]bool {
	ordinals := make(map[int]bool, u.Removed)
	if u.Removed > 0 {
		dict.Scan(r, u.Ordinals, nil, func(key, _ []byte, _ hashdag.Ref) bool {
			ordinal := 0
			for _, digit := range key { // as layer.OrdinalKey wrote it
				ordinal = ordinal<<8 | int(digit)
			}
			ordinals[ordinal] = true
			return true
		})
	}
	return ordinals
}

// appendTombstones appends the tombstones that outlive run i when it is merged: those
// from the runs that stay, whose ordinals are below base.
func (e *editor) appendTombstones(tombstones []orthobuild.Item, i, base int) []orthobuild.Item {
	u := &e.Runs[i]
	if root := e.Index(u, format.IndexTombstones); root != 0 && base > 0 {
		ortho.Search(e.r, root, u.Extent, ortho.Mark{}, func(ref hashdag.Ref, _ ortho.Mark) bool {
			if rec := record.Open(e.r, ref); rec.Ordinal < base {
				_, shape := e.read(rec)
				tombstones = e.appendPoint(tombstones, ref, shape)
			}
			return true
		})
	}
	return tombstones
}

// outdateTiles returns the pyramid, if there is one, with a note of where the features lie that version changes.
func (e *editor) outdateTiles(w *hashdag.Writer, version uint64, added *runBuilder) hashdag.Link {
	if e.Tiles == 0 {
		return hashdag.Link{}
	}
	return pyramidbuild.Open(e.r, e.Tiles).Note(w, version, slices.Concat(added.boxes, e.emptied))
}
