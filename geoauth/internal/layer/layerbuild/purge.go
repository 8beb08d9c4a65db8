package layerbuild

import (
	"bytes"
	"cmp"
	"errors"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho/orthobuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// ErrPurgeOvertaken means that the first run of a purge is gone: an edit has merged it, or the layer was published again.
var ErrPurgeOvertaken = errors.New("the run has been replaced meanwhile")

// A Purge merges the last runs of a layer into one without their removed features. It is
// prepared on one version, and can be applied to a later one.
type Purge struct {
	from    int             // the first run that it replaces
	labels  []hashdag.Label // of all runs, as they were
	sources []purgedRun     // from that one on
	base    int

	staged stage
	run    draftRun
	whole  bool
}

type purgedRun struct {
	removed   int
	survivors map[int]feature.Feature // by ordinal; they share bytes with the store
}

// PreparePurge builds in memory the run that is to replace those of root from the given one on,
// which must have a live feature. space must stay open until the purge has been applied.
func PreparePurge(space *hashdag.Space, root hashdag.Link, from int) (*Purge, error) {
	p := &Purge{from: from}
	var b *runBuilder
	err := space.ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
		e := newEditor(r, root)
		var features []feature.Feature
		for _, u := range e.Runs {
			p.labels = append(p.labels, r.Link(u.Ref).Label)
		}
		for i := from; i < len(e.Runs); i++ {
			source := purgedRun{e.Runs[i].Removed, map[int]feature.Feature{}}
			e.eachSurvivor(i, func(rec record.Record) {
				f := rec.Feature(r)
				source.survivors[rec.Ordinal] = f
				features = append(features, f)
			})
			p.sources = append(p.sources, source)
		}
		e.OpenRun(&e.Runs[from])
		p.base = e.Runs[from].Base
		var err error
		b, err = readRun(features)
		if err != nil {
			r.Fail(err)
		}
		b.planProperties(e.indexing())
	})
	if err != nil {
		return nil, err
	}
	ws := newWorkers(&p.staged)
	ws.serial = true // which makes one segment, and leaves the other cores to queries and edits
	p.run = b.write(ws, p.base, nil)
	return p, ws.close()
}

// Size returns the bytes of the new run.
func (p *Purge) Size() int { return p.staged.size() }

// Whole reports whether [Purge.Apply] has written every node of the layer, so that its older segments can go.
func (p *Purge) Whole() bool { return p.whole }

// Apply writes the layer that root becomes with the new run, and repeats on that the edits that
// were made since it was prepared. So a stream of edits cannot starve it. space returns the
// layer's nodes together with all that sink has been given.
func (p *Purge) Apply(space func() *hashdag.Space, sink hashdag.Sink, root hashdag.Link) (hashdag.Link, error) {
	var puts []feature.Feature
	var deletes []string
	ws := newWorkers(sink)
	err := space().ReadChecked(root, func(r *hashdag.Reader, ref hashdag.Ref) {
		e := newEditor(r, ref)
		puts, deletes = p.editsSince(e)
		d := p.splice(e, ws)
		root = d.write(ws.w)
	})
	if err := cmp.Or(err, ws.close()); err != nil || len(puts)+len(deletes) == 0 {
		return root, err
	}
	added, err := readRun(puts)
	if err != nil {
		return root, err
	}
	// Only the runs: the layer's parts have these edits already.
	err = space().ReadChecked(root, func(r *hashdag.Reader, ref hashdag.Ref) {
		e := newEditor(r, ref)
		for _, key := range deletes {
			e.remove(key)
		}
		d := e.apply(ws, added)
		root = d.write(ws.w)
	})
	return root, cmp.Or(err, ws.close())
}

// splice puts the new run in place of those that it replaces. Tombstones link to
// older runs, which the stage could not, so they follow in a run of their own.
func (p *Purge) splice(e *editor, ws *workers) draft {
	run := p.run
	var err error
	run.link, err = p.staged.moveTo(ws.sink, run.link)
	if err != nil {
		e.r.Fail(err)
	}
	d := draftOf(e.r, e.Layer)
	d.runs = append(d.runs[:p.from], run)
	// If the old segments stayed, the store would soon rewrite them together with the new run, while
	// writes wait. Copying the parts costs far less, unless one is a network, which outweighs its runs,
	// or a history, which still needs the old runs.
	p.whole = p.from == 0 && e.Network == 0 && e.History == 0
	if p.whole {
		copies := map[hashdag.Ref]hashdag.Link{}
		for i, part := range d.parts {
			if part.Ref != 0 {
				d.parts[i] = copyNode(e.r, ws.w, part.Ref, copies)
			}
		}
	}
	var tombstones []orthobuild.Item
	for i := p.from; i < len(e.Runs); i++ {
		tombstones = e.appendTombstones(tombstones, i, p.base)
	}
	if len(tombstones) > 0 {
		empty, err := readRun(nil)
		if err != nil {
			e.r.Fail(err)
		}
		d.runs = append(d.runs, empty.write(ws, p.base+run.size, tombstones))
	}
	return d
}

// copyNode writes a node and all below it again. Unlike [hashdag.Writer.Copy] it reads through r, which finds damage.
func copyNode(r *hashdag.Reader, w *hashdag.Writer, ref hashdag.Ref, copies map[hashdag.Ref]hashdag.Link) hashdag.Link {
	if link, ok := copies[ref]; ok {
		return link
	}
	n := r.OpenAny(ref)
	children := make([]hashdag.Link, n.Len())
	for i := range children {
		children[i] = copyNode(r, w, n.Child(i), copies)
	}
	copies[ref] = w.Add(n.Kind, n.Payload, children...)
	return copies[ref]
}

// editsSince returns the features that the new run lacks, and the keys of those that it should
// not have. Of runs that are still there it reads only the removed ordinals.
func (p *Purge) editsSince(e *editor) (puts []feature.Feature, deletes []string) {
	same := 0
	for same < min(len(e.Runs), len(p.labels)) && e.r.Link(e.Runs[same].Ref).Label == p.labels[same] {
		same++
	}
	if same <= p.from {
		e.r.Fail(ErrPurgeOvertaken)
	}
	for i := p.from; i < same; i++ {
		deletes = p.sources[i-p.from].appendRemoved(deletes, e.r, &e.Runs[i])
	}
	merged := map[string]feature.Feature{} // of the runs that are gone, and not found again
	for _, source := range p.sources[same-p.from:] {
		for _, f := range source.survivors {
			merged[f.Key()] = f
		}
	}
	for i := same; i < len(e.Runs); i++ {
		e.eachSurvivor(i, func(rec record.Record) {
			f := rec.Feature(e.r)
			if sameFeature(merged[f.Key()], f) {
				delete(merged, f.Key())
			} else {
				puts = append(puts, f)
			}
		})
	}
	for key := range merged {
		deletes = append(deletes, key)
	}
	slices.Sort(deletes)
	return puts, deletes
}

// appendRemoved appends the keys of the survivors that have been removed from the run since.
func (s purgedRun) appendRemoved(keys []string, r *hashdag.Reader, now *layer.Run) []string {
	before := len(keys)
	for ordinal := range removedOrdinals(r, now) {
		if f, ok := s.survivors[ordinal]; ok {
			keys = append(keys, f.Key())
		}
	}
	// Publishing the same features again makes the same run, in which the removed ones are back.
	if now.Removed-(len(keys)-before) != s.removed {
		r.Fail(ErrPurgeOvertaken)
	}
	return keys
}

func sameFeature(a, b feature.Feature) bool {
	return bytes.Equal(a.ID, b.ID) && bytes.Equal(a.Properties, b.Properties) && bytes.Equal(a.Geometry, b.Geometry)
}
