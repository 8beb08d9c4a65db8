package layerbuild

import (
	"cmp"
	"encoding/binary"
	"maps"
	"reflect"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/history/historybuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// An upload is applied as an edit if at most one feature in this many differs. Beyond that, new indexes
// cost only so many times what has changed, and give smaller proofs.
const editShare = 4

// A Successor is a layer that was built to replace one with a history.
type Successor struct {
	Root     hashdag.Ref       // as [Build] wrote it, to segments that will be dropped
	Features []feature.Feature // that it was built from
	Keep     int64             // as in a history
}

// Succeed writes the layer that holds the successor's data and the history of root, which now ends with
// root's own state. It links to the nodes of root wherever they will do. space holds both layers.
func Succeed(space *hashdag.Space, sink hashdag.Sink, root hashdag.Link, next Successor, at Stamp) (link hashdag.Link, err error) {
	ws := newWorkers(sink)
	err = space.ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
		old, built := newEditor(r, root), newEditor(r, next.Root)
		before, d := draftOf(r, old.Layer), draftOf(r, built.Layer)
		s := sharer{r: r, w: ws.w, known: map[uint64]hashdag.Ref{}, copies: map[hashdag.Ref]copied{}}
		if runs, ok := old.editInto(ws, next.Features, built.indexing()); ok {
			d.runs = runs
		} else {
			for _, u := range before.runs {
				s.learn(u.link.Ref)
			}
			for i := range d.runs {
				d.runs[i].link, _ = s.copy(d.runs[i].link.Ref)
			}
		}
		for i, part := range d.parts {
			d.parts[i] = s.copyPart(part, before.parts[i])
		}
		h := old.advance(ws.w, at)
		h.Keep = next.Keep
		d.parts[format.PartHistory] = historybuild.Write(r, ws.w, h)
		link = d.write(ws.w)
	})
	return link, cmp.Or(err, ws.close())
}

// editInto returns the runs that hold features after an edit of the layer. It reports false, and writes
// nothing, if too many differ or they are to be indexed in another way.
func (e *editor) editInto(ws *workers, features []feature.Feature, wanted indexing) ([]draftRun, bool) {
	had := e.indexing()
	if !reflect.DeepEqual(had.chosen, wanted.chosen) || !reflect.DeepEqual(had.time, wanted.time) {
		return nil, false
	}
	unmatched := make(map[string]feature.Feature, e.Len())
	for i := range e.Runs {
		e.eachSurvivor(i, func(rec record.Record) {
			f := rec.Feature(e.r)
			unmatched[f.Key()] = f
		})
	}
	var puts []feature.Feature
	for _, f := range features {
		if sameFeature(unmatched[f.Key()], f) {
			delete(unmatched, f.Key())
		} else {
			puts = append(puts, f)
		}
	}
	if max(len(puts), len(unmatched))*editShare > len(features) {
		return nil, false
	}
	added, err := readRun(puts)
	if err != nil {
		e.r.Fail(err)
	}
	// In the order of their keys, so that the same upload gives the same label.
	for _, key := range slices.Sorted(maps.Keys(unmatched)) {
		e.remove(key)
	}
	return e.apply(ws, added).runs, true
}

// A sharer copies nodes, except those that an older layer has already.
type sharer struct {
	r      *hashdag.Reader
	w      *hashdag.Writer
	known  map[uint64]hashdag.Ref // the older nodes, by the start of their labels
	copies map[hashdag.Ref]copied
}

type copied struct {
	to     hashdag.Ref
	shared bool
}

func labelKey(label hashdag.Label) uint64 { return binary.LittleEndian.Uint64(label[:]) }

// learn makes an older node known, and all below it.
func (s *sharer) learn(ref hashdag.Ref) {
	key := labelKey(s.r.Link(ref).Label)
	if s.known[key] != 0 {
		return
	}
	s.known[key] = ref
	n := s.r.OpenAny(ref)
	for i := range n.Len() {
		s.learn(n.Child(i))
	}
}

// copyPart copies one part of a layer, given the same part of the older layer. Either may be zero.
func (s *sharer) copyPart(part, older hashdag.Link) hashdag.Link {
	if part.Ref == 0 {
		return part
	}
	if part.Label == older.Label {
		return older
	}
	if older.Ref != 0 {
		s.learn(older.Ref)
	}
	link, _ := s.copy(part.Ref)
	return link
}

// copy returns where a node is now, and whether that is in the older layer. The nodes of a forest are
// always written again: a mirror climbs them, so each must have one parent, and two forests may have equal nodes.
func (s *sharer) copy(ref hashdag.Ref) (link hashdag.Link, shared bool) {
	link = s.r.Link(ref)
	if c, ok := s.copies[ref]; ok {
		return hashdag.Link{Ref: c.to, Label: link.Label}, c.shared
	}
	n := s.r.OpenAny(ref)
	older := s.known[labelKey(link.Label)]
	shared = older != 0 && s.r.Link(older).Label == link.Label && !format.OfForest(n.Kind)
	children := make([]hashdag.Link, n.Len())
	for i := range children {
		child, childShared := s.copy(n.Child(i))
		children[i] = child
		shared = shared && childShared
	}
	if shared {
		link.Ref = older
	} else {
		link = s.w.Add(n.Kind, n.Payload, children...)
	}
	s.copies[ref] = copied{link.Ref, shared}
	return link, shared
}
