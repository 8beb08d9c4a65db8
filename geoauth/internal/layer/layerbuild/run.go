package layerbuild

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
	"github.com/geoauth/gisd/geoauth/internal/filter/values/valuesbuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho/orthobuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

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

	partition bool // see [layer.Run]

	properties *valuesbuild.Plan // nil if the run is to have no property indexes

	do       func(...func(*hashdag.Writer))
	records  []hashdag.Link
	outlines []hashdag.Link
	deep     []orthobuild.Item
	indexes  [format.IndexCount]hashdag.Link
}

// weigh is roughly what a shape costs to index.
func weigh(shape feature.Shape) int {
	weight := 1
	for _, part := range shape.Parts {
		weight += len(part.Points)
	}
	return weight
}

// checkFeature returns the shape of a feature, or its fault.
func checkFeature(f feature.Feature, index int) (shape feature.Shape, err error) {
	err = f.Validate()
	if err == nil {
		shape, err = feature.ParseShape(f.Geometry)
	}
	if err != nil {
		return shape, &layer.InputError{Index: index, ID: string(f.ID), Err: err}
	}
	return shape, nil
}

func repeatedID(first, second int, key string) error {
	return &layer.InputError{Index: second, ID: key, Err: fmt.Errorf("feature %d has the same id; give each its own", first+1)}
}

// readRun checks the features and orders them. The indexes are built from the
// very text that is signed.
func readRun(features []feature.Feature) (*runBuilder, error) {
	n := len(features)
	shapes, boxes := make([]feature.Shape, n), make([]feature.Box, n)
	read := func(from, to int) error {
		for i := from; i < to; i++ {
			shape, err := checkFeature(features[i], i)
			if err != nil {
				return err
			}
			shapes[i] = shape
			boxes[i] = outlinebuild.Envelope(shape)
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
			return repeatedID(int(first), int(second), string(y.Key))
		}
	}
	return nil
}

// write stores the run, with ordinals from base on. tombstones lists the points
// removed from earlier runs.
func (b *runBuilder) write(ws *workers, base int, tombstones []orthobuild.Item) draftRun {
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
	b.do = func(jobs ...func(*hashdag.Writer)) { ws.do(b.weight, jobs...) }
	b.do(records(0, n/2), records(n/2, n))
	var deep []bool
	b.do(b.writeOutlines, b.writePoints, b.writeNeighbours, b.writeProperties,
		func(w *hashdag.Writer) { b.writeDictionaries(w, base) },
		func(w *hashdag.Writer) { deep = b.writePolygons(w) })
	for i, isDeep := range deep {
		if isDeep {
			b.deep = append(b.deep, orthobuild.Item{Box: b.boxes[i], Link: b.outlines[i]})
		}
	}
	b.writeOutlineIndex(ws.w, base)
	b.writeOrtho(ws.w, format.IndexDeep, b.deep)
	b.writeOrtho(ws.w, format.IndexTombstones, tombstones)

	u := draftRun{extent: feature.BoxOf(), size: n}
	for _, box := range b.boxes {
		u.extent = u.extent.Union(box)
	}
	for _, item := range tombstones {
		u.extent = u.extent.Union(item.Box)
	}
	present := 0
	var children []hashdag.Link
	for i, link := range b.indexes {
		if link != (hashdag.Link{}) {
			present |= 1 << i
			children = append(children, link)
		}
	}
	payload := hashdag.AppendInt(nil, present)
	payload = hashdag.AppendInt(payload, base)
	payload = hashdag.AppendInt(payload, b.weight+tombstoneWeight*len(tombstones))
	if b.partition {
		payload = hashdag.AppendInt(payload, 1)
	}
	u.link = ws.w.Add(format.KindRun, payload, children...)
	return u
}
