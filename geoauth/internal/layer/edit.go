package layer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// ErrNoFeature means that an edit deletes an id that the layer does not have.
var ErrNoFeature = errors.New("no such feature")

const (
	// A run is merged with all later ones once it outweighs them by no more than
	// this. There are then O(log n) runs, and a feature is indexed O(log n) times.
	// A greater ratio makes proofs smaller and edits dearer.
	mergeRatio = 2
	goneWeight = 1 // of a point removed from an earlier run
)

// An Edited is the outcome of [Edit].
type Edited struct {
	Link    hashdag.Link
	Removed int // features that were deleted or replaced
}

// Edit writes the layer that root becomes in version, when features are put and ids are
// deleted, by the logarithmic method: the new features make a run, which
// swallows those before it that are not much larger.
func Edit(space *hashdag.Space, sink hashdag.Sink, root hashdag.Link, version uint64, puts []feature.Feature, deletes []string) (edited Edited, err error) {
	added, err := readRun(puts)
	if err != nil {
		return edited, err
	}
	c := newCrew(sink)
	err = space.ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
		e := editor{Layer: Open(r, root), seen: map[string]bool{}}
		e.removals = make([][]removal, len(e.runs))
		for _, f := range puts {
			e.remove(f.Key())
		}
		for _, key := range deletes {
			if e.seen[key] {
				r.Fail(&InputError{-1, key, errors.New("it is deleted twice, or both put and deleted: name it once")})
			} else if !e.remove(key) {
				r.Fail(fmt.Errorf("%w: %.80q", ErrNoFeature, key))
			}
		}
		d := e.apply(c, added)
		if e.Network != 0 {
			var err error
			if d.network, err = network.Edit(r, c.w, e.Network, e.removed, puts); err != nil {
				r.Fail(err)
			}
		}
		d.tiles = e.outdateTiles(c.w, version, added)
		edited = Edited{d.write(c.w), len(e.removed)}
	})
	return edited, cmp.Or(err, c.close())
}

type editor struct {
	*Layer
	seen     map[string]bool
	removals [][]removal // by run
	removed  []feature.Feature
	emptied  []feature.Box // the envelopes of removed
}

type removal struct {
	ordinal int
	point   []ortho.Item // the feature, if it is a Point
}

func (e *editor) remove(key string) bool {
	e.seen[key] = true
	i, ref := e.find(key)
	if ref != 0 {
		rec := record.Open(e.r, ref)
		f, shape := e.read(rec)
		e.removals[i] = append(e.removals[i], removal{rec.Ordinal, e.appendPoint(nil, ref, shape)})
		e.removed, e.emptied = append(e.removed, f), append(e.emptied, envelope(shape))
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
func (e *editor) appendPoint(items []ortho.Item, ref hashdag.Ref, shape feature.Shape) []ortho.Item {
	if shape.IsPoint {
		items = append(items, ortho.Item{Box: envelope(shape), Link: e.r.Link(ref)})
	}
	return items
}

// mergeFrom returns the first run to be merged with the new features. A run
// that has lost half its features is merged too, which frees their space.
func (e *editor) mergeFrom(weight int) int {
	for _, removals := range e.removals {
		for _, gone := range removals {
			weight += goneWeight * len(gone.point)
		}
	}
	from := len(e.runs)
	for i := len(e.runs) - 1; i >= 0; i-- {
		u := &e.runs[i]
		e.index(u, byID)
		if removed := u.removed + len(e.removals[i]); u.weight <= mergeRatio*weight || removed > 0 && 2*removed >= u.size {
			from = i
		}
		weight += u.weight
	}
	return from
}

func (e *editor) apply(c *crew, added *runBuilder) draft {
	from, d := e.mergeFrom(added.weight), e.draft()
	d.runs = d.runs[:from]
	base := 0
	var gone []ortho.Item
	for i := range d.runs {
		base = e.runs[i].base + e.runs[i].size
		var ordinals []dictbuild.Entry
		for _, removal := range e.removals[i] {
			ordinals, gone = append(ordinals, dictbuild.Entry{Key: ordinalKey(removal.ordinal)}), append(gone, removal.point...)
		}
		if u := &d.runs[i]; len(ordinals) > 0 && u.removed > 0 {
			u.ordinals = dictbuild.Update(e.r, c.w, u.ordinals.Ref, ordinals, nil)
		} else if len(ordinals) > 0 {
			slices.SortFunc(ordinals, func(a, b dictbuild.Entry) int { return dict.Compare(a.Key, b.Key) })
			u.ordinals = dictbuild.Build(c.w, ordinals)
		}
		d.runs[i].removed += len(ordinals)
	}
	if from < len(e.runs) {
		var features []feature.Feature
		for i := from; i < len(e.runs); i++ {
			features, gone = e.survivors(i, base, features, gone)
		}
		var err error
		if added, err = readRun(append(features, added.features...)); err != nil {
			e.r.Fail(err)
		}
	}
	if len(added.features)+len(gone) > 0 {
		d.runs = append(d.runs, added.write(c, base, gone))
	}
	return d
}

// survivors appends what outlives a run that is merged: its live features, and
// its gonePoints from the runs that stay, whose ordinals are below base.
func (e *editor) survivors(i, base int, features []feature.Feature, gone []ortho.Item) ([]feature.Feature, []ortho.Item) {
	u, dead := &e.runs[i], map[string]bool{}
	for _, removal := range e.removals[i] {
		dead[string(ordinalKey(removal.ordinal))] = true
	}
	if u.removed > 0 {
		dict.Scan(e.r, u.ordinals, nil, func(key, _ []byte, _ hashdag.Ref) bool {
			dead[string(key)] = true
			return true
		})
	}
	if root := e.index(u, byID); root != 0 {
		dict.Scan(e.r, root, nil, func(_, _ []byte, ref hashdag.Ref) bool {
			if rec := record.Open(e.r, ref); len(dead) == 0 || !dead[string(ordinalKey(rec.Ordinal))] {
				features = append(features, rec.Feature(e.r))
			}
			return true
		})
	}
	if root := e.index(u, gonePoints); root != 0 {
		ortho.Search(e.r, root, u.extent, ortho.Mark{}, func(ref hashdag.Ref, _ ortho.Mark) bool {
			if rec := record.Open(e.r, ref); rec.Ordinal < base {
				_, shape := e.read(rec)
				gone = e.appendPoint(gone, ref, shape)
			}
			return true
		})
	}
	return features, gone
}

// draft returns the layer as it stands.
func (l *Layer) draft() draft {
	link := func(ref hashdag.Ref) (link hashdag.Link) {
		if ref != 0 {
			link = l.r.Link(ref)
		}
		return link
	}
	d := draft{network: link(l.Network), tiles: link(l.Tiles)}
	for i := range l.runs {
		u := &l.runs[i]
		d.runs = append(d.runs, draftRun{u.extent, u.size, u.removed, link(u.ref), link(u.ordinals)})
	}
	return d
}
