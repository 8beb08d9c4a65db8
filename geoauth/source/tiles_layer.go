package source

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/budget"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A tiledLayer is a [pyramidbuild.Layer] in a store. Each call has a Reader of its own.
type tiledLayer struct {
	space        *hashdag.Space
	root         hashdag.Link
	size, weight int
	budget       budget.Budget
}

func newTiledLayer(space *hashdag.Space, root hashdag.Link, l *layer.Layer, b budget.Budget) *tiledLayer {
	t := &tiledLayer{space: space, root: root, size: l.Len(), budget: b}
	for i := range l.Runs {
		if u := &l.Runs[i]; u.Size > 0 {
			l.OpenRun(u)
			b.TrimPages()
			t.weight += int(float64(u.Weight) * float64(u.Size-u.Removed) / float64(u.Size))
		}
	}
	return t
}

func (t *tiledLayer) Len() int    { return t.size }
func (t *tiledLayer) Weight() int { return t.weight }

func (t *tiledLayer) read(walk func(*hashdag.Reader, *layer.Layer)) error {
	defer t.budget.DropPages()
	return t.space.ReadChecked(t.root, func(r *hashdag.Reader, root hashdag.Ref) { walk(r, layer.Open(r, root)) })
}

// trimmer returns what to call before each feature is read. It trims the store's pages the more often the
// smaller the budget is, since one page that is read can bring in two megabytes.
func (t *tiledLayer) trimmer() func() {
	n := 0
	every := int(1 + t.budget.Memory>>25)
	return func() {
		n++
		if n%every == 0 {
			t.budget.TrimPages()
		}
	}
}

func (t *tiledLayer) Each(yield func(feature.Feature) bool) error {
	trim := t.trimmer()
	return t.read(func(r *hashdag.Reader, l *layer.Layer) {
		l.All(layer.Cursor{}, func(ref hashdag.Ref, _ layer.Cursor) bool {
			trim()
			return yield(record.Open(r, ref).Feature(r))
		})
	})
}

func (t *tiledLayer) Meeting(boxes []feature.Box, yield func(feature.Feature) bool) error {
	trim := t.trimmer()
	return t.read(func(r *hashdag.Reader, l *layer.Layer) {
		seen := map[int]uint64{} // a bit for each ordinal
		more := true
		for i := 0; i < len(boxes) && more; i++ {
			l.Envelopes(boxes[i], layer.Cursor{}, func(ref hashdag.Ref, _ layer.Cursor) bool {
				trim()
				rec := record.Open(r, ref)
				word, bit := rec.Ordinal/64, uint64(1)<<(rec.Ordinal%64)
				if seen[word]&bit == 0 {
					seen[word] |= bit
					more = yield(rec.Feature(r))
				}
				return more
			})
			t.budget.TrimPages()
		}
	})
}

func (t *tiledLayer) Count(boxes []feature.Box, most int) (n int, err error) {
	err = t.read(func(_ *hashdag.Reader, l *layer.Layer) {
		for _, box := range boxes {
			for i := 0; i < len(l.Runs) && n < most; i++ {
				if l.Runs[i].Extent.Meets(box) {
					n += l.Probe(&l.Runs[i], box, most-n)
					t.budget.TrimPages()
				}
			}
		}
	})
	return n, err
}

// Find goes run by run, so that it needs the pages of one at a time. It first asks only the runs that meet a
// key's box, which are few of a layer's partitions.
func (t *tiledLayer) Find(keys []string, near []feature.Box, yield func(feature.Feature) bool) error {
	trim := t.trimmer()
	return t.read(func(r *hashdag.Reader, l *layer.Layer) {
		found := make([]bool, len(keys))
		for _, nearby := range []bool{true, false} {
			for run := range l.Runs {
				u := &l.Runs[run]
				for i, key := range keys {
					if found[i] || u.Size == 0 || u.Extent.Meets(near[i]) != nearby {
						continue
					}
					trim()
					_, ref, ok := dict.Get(r, l.Index(u, format.IndexIDs), []byte(key))
					found[i] = ok && l.Live(u, ref)
					if found[i] && !yield(record.Open(r, ref).Feature(r)) {
						return
					}
				}
			}
		}
	})
}

func (t *tiledLayer) Content(z, x, y int) (content []byte, err error) {
	err = t.read(func(r *hashdag.Reader, l *layer.Layer) { content = pyramid.Open(r, l.Tiles).Take(z, x, y) })
	return content, err
}

func (t *tiledLayer) Fields() (fields []byte, err error) {
	err = t.read(func(r *hashdag.Reader, l *layer.Layer) { fields = pyramid.Open(r, l.Tiles).Fields() })
	return fields, err
}
