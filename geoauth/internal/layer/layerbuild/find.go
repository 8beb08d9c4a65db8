package layerbuild

import (
	"errors"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/budget"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// keysPerTrim is few, since a look-up can bring in several megabytes of the store.
const keysPerTrim = 8

type removal struct {
	ordinal int
	index   int // in removed
	isPoint bool
}

// checkDeletes refuses an id that an edit names twice.
func (e *editor) checkDeletes(puts, deletes []string) {
	if len(deletes) == 0 {
		return
	}
	seen := make(map[string]bool, len(puts)+len(deletes))
	for _, key := range puts {
		seen[key] = true
	}
	for _, key := range deletes {
		if seen[key] {
			e.r.Fail(&layer.InputError{Index: -1, ID: key, Err: errors.New("it is deleted twice, or both put and deleted: name it once")})
		}
		seen[key] = true
	}
}

// remove notes the removal of the features with some keys, and reports for each whether there is none.
func (e *editor) remove(keys []string) (missing []bool) {
	missing = slices.Repeat([]bool{true}, len(keys))
	found := make([]struct {
		run, ordinal int
		feature      feature.Feature
	}, len(keys))
	e.findAll(keys, func(i, run int, rec record.Record) {
		missing[i] = false
		found[i].run = run
		found[i].ordinal = rec.Ordinal
		found[i].feature = detach(rec.Feature(e.r))
	})
	for i, old := range found {
		if missing[i] {
			continue
		}
		shape := e.parse(old.feature)
		e.removals[old.run] = append(e.removals[old.run], removal{old.ordinal, len(e.removed), shape.IsPoint})
		e.removed = append(e.removed, old.feature)
		e.emptied = append(e.emptied, outlinebuild.Envelope(shape))
	}
	return missing
}

// findAll is [layer.Layer.Find] for many keys, and yields the index of each that it finds. It
// searches one run after another, so that only the pages of one need be in memory.
func (e *editor) findAll(keys []string, yield func(i, run int, rec record.Record)) {
	memory := budget.Budget{Memory: e.policy.Memory}
	decided := make([]bool, len(keys))
	for run := len(e.Runs) - 1; run >= 0 && slices.Contains(decided, false); run-- {
		u := &e.Runs[run]
		if u.Size == 0 {
			continue
		}
		for i, key := range keys {
			if decided[i] {
				continue
			}
			var ref hashdag.Ref
			_, ref, decided[i] = dict.Get(e.r, e.Index(u, format.IndexIDs), []byte(key))
			if decided[i] && e.Live(u, ref) {
				yield(i, run, record.Open(e.r, ref))
			}
			if i%keysPerTrim == 0 {
				memory.TrimPages()
			}
		}
	}
}

// detach copies a feature out of the store, whose pages need then not stay in memory.
func detach(f feature.Feature) feature.Feature {
	text := slices.Concat(f.ID, f.Properties, f.Geometry)
	id, head := len(f.ID), len(f.ID)+len(f.Properties)
	return feature.Feature{ID: text[:id:id], Properties: text[id:head:head], Geometry: text[head:]}
}

func (e *editor) parse(f feature.Feature) feature.Shape {
	shape, err := feature.ParseShape(f.Geometry)
	if err != nil {
		e.r.Fail(err)
	}
	return shape
}
