package layerbuild

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/common/resident"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho/orthobuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid/pyramidbuild"
	"github.com/geoauth/gisd/geoauth/internal/history/historybuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// ErrNoFeature means that an edit deletes an id that the layer does not have.
var ErrNoFeature = errors.New("no such feature")

// An Edited is the outcome of [Policy.Edit].
type Edited struct {
	Link    hashdag.Link
	Removed int // features that were deleted or replaced
	Notices []string
}

// Edit writes the layer that root becomes when features are put and ids are
// deleted, by the logarithmic method: the new features make a run, which swallows those before it that
// are not much larger, as far as that is quick. A layer with a history adds its old state to it.
func (p Policy) Edit(space *hashdag.Space, sink hashdag.Sink, root hashdag.Link, at Stamp, puts []feature.Feature, deletes []string) (edited Edited, err error) {
	if err := checkEdit(puts, deletes, p.Memory); err != nil {
		return edited, err
	}
	added, err := readRun(puts)
	if err != nil {
		return edited, err
	}
	ws := newWorkers(sink)
	err = space.ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
		e := newEditor(r, root)
		e.follow(p)
		keys := make([]string, 0, len(puts)+len(deletes))
		for _, f := range puts {
			keys = append(keys, f.Key())
		}
		e.checkDeletes(keys, deletes)
		missing := e.remove(append(keys, deletes...))
		if i := slices.Index(missing[len(puts):], true); i >= 0 {
			r.Fail(fmt.Errorf("%w: %.80q", ErrNoFeature, deletes[i]))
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
	policy   Policy
	costs    []int64 // by run, where costOf has been asked
	pages    resident.Meter
	removals [][]removal // by run
	removed  []feature.Feature
	emptied  []feature.Box // the envelopes of removed
}

func newEditor(r *hashdag.Reader, root hashdag.Ref) *editor {
	l := layer.Open(r, root)
	return &editor{Layer: l, r: r, removals: make([][]removal, len(l.Runs))}
}

// apply marks the removals in the runs that stay, and writes one run in place of the rest.
func (e *editor) apply(ws *workers, added *runBuilder) draft {
	from := e.mergeFrom(added.weight)
	base := e.endOf(from)
	d := draftOf(e.r, e.Layer)
	d.runs = d.runs[:from]
	var tombstones []orthobuild.Item
	for i := range d.runs {
		var ordinals []int
		for _, gone := range e.removals[i] {
			ordinals = append(ordinals, gone.ordinal)
			if gone.isPoint {
				tombstones = append(tombstones, writeTombstone(ws.w, gone.ordinal, e.removed[gone.index], e.emptied[gone.index]))
			}
		}
		d.runs[i].markRemoved(e.r, ws.w, ordinals)
	}
	if from < len(e.Runs) {
		var features []feature.Feature
		for i := from; i < len(e.Runs); i++ {
			e.eachSurvivor(i, func(rec record.Record) { features = append(features, rec.Feature(e.r)) })
			tombstones = e.copyTombstones(tombstones, ws.w, i, func(ordinal int) bool { return ordinal < base })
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
	e.eachLive(i, func(_ hashdag.Ref, rec record.Record) { yield(rec) })
}

// eachLive is eachSurvivor with the position of each record.
func (e *editor) eachLive(i int, yield func(hashdag.Ref, record.Record)) {
	root := e.Index(&e.Runs[i], format.IndexIDs)
	if root == 0 {
		return
	}
	dead := removedOrdinals(e.r, &e.Runs[i])
	for _, removal := range e.removals[i] {
		dead.add(removal.ordinal)
	}
	dict.Scan(e.r, root, nil, func(_, _ []byte, ref hashdag.Ref) bool {
		e.pages.Step()
		if rec := record.Open(e.r, ref); !dead.has(rec.Ordinal) {
			yield(ref, rec)
		}
		return true
	})
}

// outdateTiles returns the pyramid, if there is one, with a note of where the features lie that version changes.
func (e *editor) outdateTiles(w *hashdag.Writer, version uint64, added *runBuilder) hashdag.Link {
	if e.Tiles == 0 {
		return hashdag.Link{}
	}
	return pyramidbuild.Open(e.r, e.Tiles).Note(w, version, slices.Concat(added.boxes, e.emptied))
}
