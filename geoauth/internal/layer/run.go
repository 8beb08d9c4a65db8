package layer

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record/recordbuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/crossing"
	"github.com/geoauth/gisd/geoauth/internal/geometric/locate"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest/nearestbuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// An InputError is a fault in a feature that was to be signed.
type InputError struct {
	Index int // from 0, or -1 for an id that is deleted
	ID    string
	Err   error
}

func (e *InputError) Error() string {
	if e.Index < 0 {
		return fmt.Sprintf("id %.80q: %v", e.ID, e.Err)
	}
	return fmt.Sprintf("feature %d (id %.80q): %v", e.Index+1, e.ID, e.Err)
}

func (e *InputError) Unwrap() error { return e.Err }

// A runBuilder builds one run. All its slices but features and keys are by
// ordinal, which follows a Hilbert curve: neighbours are stored together, and
// share their proofs of not having been removed.
type runBuilder struct {
	features []feature.Feature
	keys     []dictbuild.Entry // sorted; a link's Ref is the feature's index until it is written
	source   []uint64          // the low 32 bits index features
	shapes   []feature.Shape
	boxes    []feature.Box
	weight   int

	do       func(...func(*hashdag.Writer))
	records  []hashdag.Link
	outlines []hashdag.Link
	deep     []ortho.Item
	indexes  [indexCount]hashdag.Link
}

// weigh is roughly what a shape costs to index.
func weigh(shape feature.Shape) int {
	weight := 1
	for _, part := range shape.Parts {
		weight += len(part.Points)
	}
	return weight
}

func envelope(shape feature.Shape) feature.Box {
	box := feature.BoxOf()
	for _, part := range shape.Parts {
		box = box.Union(feature.BoxOf(part.Points...))
	}
	return box
}

// readRun checks the features and orders them. The indexes are built from the
// very text that is signed.
func readRun(features []feature.Feature) (*runBuilder, error) {
	n := len(features)
	shapes, boxes := make([]feature.Shape, n), make([]feature.Box, n)
	read := func(from, to int) error {
		for i := from; i < to; i++ {
			err := features[i].Validate()
			if err == nil {
				shapes[i], err = feature.ParseShape(features[i].Geometry)
			}
			if err != nil {
				return &InputError{i, string(features[i].ID), err}
			}
			boxes[i] = envelope(shapes[i])
		}
		return nil
	}
	b := &runBuilder{features: features}
	var group sync.WaitGroup
	var errs [3]error
	group.Go(func() { errs[0] = read(0, n/2) })
	errs[1] = read(n/2, n)
	group.Wait()
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	group.Go(func() { errs[2] = b.sortKeys() })
	b.source = outlinebuild.HilbertOrder(n, func(i int) feature.Box { return boxes[i] })
	b.shapes, b.boxes = make([]feature.Shape, n), make([]feature.Box, n)
	for i, from := range b.source {
		b.shapes[i], b.boxes[i] = shapes[uint32(from)], boxes[uint32(from)]
		b.weight += weigh(b.shapes[i])
	}
	group.Wait()
	return b, errs[2]
}

func (b *runBuilder) sortKeys() error {
	b.keys = make([]dictbuild.Entry, len(b.features))
	for i, f := range b.features {
		key := f.ID // a number is its own key
		if key[0] == '"' {
			key = []byte(f.Key())
		}
		b.keys[i] = dictbuild.Entry{Key: key, Link: hashdag.Link{Ref: hashdag.Ref(i)}}
	}
	slices.SortFunc(b.keys, func(x, y dictbuild.Entry) int { return dict.Compare(x.Key, y.Key) })
	for i := 1; i < len(b.keys); i++ {
		if x, y := b.keys[i-1], b.keys[i]; dict.Compare(x.Key, y.Key) == 0 {
			first, second := min(x.Link.Ref, y.Link.Ref), max(x.Link.Ref, y.Link.Ref)
			return &InputError{int(second), string(y.Key), fmt.Errorf("feature %d has the same id; give each its own", first+1)}
		}
	}
	return nil
}

// write stores the run, with ordinals from base on. gone lists the points
// removed from earlier runs.
func (b *runBuilder) write(c *crew, base int, gone []ortho.Item) draftRun {
	n := len(b.features)
	b.records, b.outlines = make([]hashdag.Link, n), make([]hashdag.Link, n)
	records := func(from, to int) func(*hashdag.Writer) {
		return func(w *hashdag.Writer) {
			// The features are scattered. Gathering some at a time lets their cache misses overlap.
			var batch []feature.Feature
			for source := range slices.Chunk(b.source[from:to], 64) {
				batch = batch[:0]
				for _, i := range source {
					batch = append(batch, b.features[uint32(i)])
				}
				for _, f := range batch {
					b.records[from] = recordbuild.Write(w, base+from, f)
					from++
				}
			}
		}
	}
	b.do = func(jobs ...func(*hashdag.Writer)) { c.do(b.weight, jobs...) }
	b.do(records(0, n/2), records(n/2, n))
	var deep []bool
	b.do(b.writeOutlines, b.writePoints, b.writeNeighbours,
		func(w *hashdag.Writer) { b.writeDictionaries(w, base) },
		func(w *hashdag.Writer) { deep = b.writePolygons(w) })
	for i, isDeep := range deep {
		if isDeep {
			b.deep = append(b.deep, ortho.Item{Box: b.boxes[i], Link: b.outlines[i]})
		}
	}
	b.writeOrtho(c.w, deepShapes, b.deep)
	b.writeOrtho(c.w, gonePoints, gone)

	u := draftRun{extent: feature.BoxOf(), size: n}
	for _, box := range b.boxes {
		u.extent = u.extent.Union(box)
	}
	for _, item := range gone {
		u.extent = u.extent.Union(item.Box)
	}
	present := 0
	var children []hashdag.Link
	for i, link := range b.indexes {
		if link != (hashdag.Link{}) {
			present, children = present|1<<i, append(children, link)
		}
	}
	u.link = c.w.Add(format.KindRun, hashdag.AppendInt(hashdag.AppendInt(hashdag.AppendInt(nil, present), base), b.weight+goneWeight*len(gone)), children...)
	return u
}

func (b *runBuilder) writeOrtho(w *hashdag.Writer, which int, items []ortho.Item) {
	if len(items) > 0 {
		b.indexes[which] = ortho.Build(w, items, b.do)
	}
}

func (b *runBuilder) writeDictionaries(w *hashdag.Writer, base int) {
	ordinals := make([]int32, len(b.source))
	var nulls []dictbuild.Entry
	for i, from := range b.source {
		if ordinals[uint32(from)] = int32(i); b.shapes[i].Null {
			nulls = append(nulls, dictbuild.Entry{Key: ordinalKey(base + i), Link: b.records[i]})
		}
	}
	for i := range b.keys {
		b.keys[i].Link = b.records[ordinals[b.keys[i].Link.Ref]]
	}
	for which, entries := range [...][]dictbuild.Entry{byID: b.keys, placeless: nulls} {
		if len(entries) > 0 {
			b.indexes[which] = dictbuild.Build(w, entries)
		}
	}
	b.keys = nil
}

// ofPoints makes an item of each Point feature.
func ofPoints[T any](b *runBuilder, item func(i int) T) (items []T) {
	for i := range b.shapes {
		if b.shapes[i].IsPoint {
			if items == nil {
				items = make([]T, 0, len(b.shapes)-i)
			}
			items = append(items, item(i))
		}
	}
	return items
}

func (b *runBuilder) writePoints(w *hashdag.Writer) {
	b.writeOrtho(w, points, ofPoints(b, func(i int) ortho.Item { return ortho.Item{Box: b.boxes[i], Link: b.records[i]} }))
}

func (b *runBuilder) writeNeighbours(w *hashdag.Writer) {
	items := ofPoints(b, func(i int) nearestbuild.Item {
		return nearestbuild.Item{Point: feature.Point{X: b.boxes[i].W, Y: b.boxes[i].S}, Link: b.records[i]}
	})
	if len(items) > 0 {
		b.indexes[neighbours] = nearestbuild.Build(w, items)
	}
}

func (b *runBuilder) writeOutlines(w *hashdag.Writer) {
	var chains []*outlinebuild.Tree
	var items []ortho.Item
	for i, shape := range b.shapes {
		if !shape.IsPoint && len(shape.Parts) > 0 {
			b.outlines[i], chains = outlinebuild.Write(w, shape, b.records[i], chains)
			items = append(items, ortho.Item{Box: b.boxes[i], Link: b.outlines[i]})
		}
	}
	if len(chains) > 0 {
		b.indexes[edges] = crossing.Build(w, chains)
	}
	b.writeOrtho(w, shapes, items)
}

func (b *runBuilder) writePolygons(w *hashdag.Writer) (deep []bool) {
	hasPolygon := func(s feature.Shape) bool {
		return !s.IsPoint && slices.ContainsFunc(s.Parts, func(p feature.Part) bool { return p.Kind == feature.Shell })
	}
	if !slices.ContainsFunc(b.shapes, hasPolygon) {
		return nil
	}
	plan := locate.NewPlan(b.shapes)
	b.indexes[polygons] = plan.Write(w, b.records, b.do)
	return plan.Deep
}

func (b *runBuilder) notices() []string {
	if len(b.deep) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d features overlap so many others that point location tests them one by one; "+
		"answers stay exact, and proofs near them are larger", len(b.deep))}
}
