package layerbuild

import (
	"bytes"
	"fmt"
	"hash/fnv"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/common/budget"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// What building takes at its peak, in bytes. The figures are fitted to the live heap on points, parcels,
// coastlines and roads, with a third more, so that the collector has room to work.
const (
	fixedBytes   = 56 << 20 // the program, and the buffers of writers and spools
	featureBytes = 500
	vertexBytes  = 200
	textBytes    = 3    // for each byte of the features' text
	fieldBytes   = 1200 // for each different name of a property

	segmentBytes        = 800 // of a road network
	roadVertexBytes     = 100
	profileSegmentBytes = 650 // for each of its profiles
)

// A load is how much some features are.
type load struct {
	features, vertices int
	text               int64
}

// loadOf takes each bracket for a vertex. That needs no parsing, and charges for rings and parts too.
func loadOf(f feature.Feature) load {
	return load{1, bytes.Count(f.Geometry, []byte("[")), int64(len(f.ID) + len(f.Properties) + len(f.Geometry))}
}

func (l *load) add(more load) {
	l.features += more.features
	l.vertices += more.vertices
	l.text += more.text
}

// cost is what the features add to the peak of their run.
func (l load) cost() int64 {
	return featureBytes*int64(l.features) + vertexBytes*int64(l.vertices) + textBytes*l.text
}

// peak estimates the process's memory while it builds one run of the features.
func (l load) peak() int64 { return fixedBytes + l.cost() }

// measure returns the load of all features. It refuses one that does not fit even in a run of its own.
func measure(all *spool.Spool, b budget.Budget) (total load, _ error) {
	for batch, err := range all.Batches() {
		if err != nil {
			return total, err
		}
		for _, f := range batch {
			one := loadOf(f)
			total.add(one)
			if !b.Fits(one.peak()) {
				return total, b.Require(fmt.Sprintf("feature %d (id %.80q), which cannot be indexed in pieces,", total.features, f.Key()), one.peak())
			}
		}
	}
	return total, nil
}

// checkEdit refuses an edit that does not fit. It is one version, and so is not cut into pieces.
func checkEdit(puts []feature.Feature, deletes []string, memory int64) error {
	total := load{features: len(deletes)}
	for _, f := range puts {
		total.add(loadOf(f))
	}
	return budget.Budget{Memory: memory}.Require(fmt.Sprintf("an edit of %d features", total.features), total.peak())
}

// checkFields refuses more names of properties than can be counted, once some of the features have been seen.
// The names may take an eighth of the memory, or what the layer's only run leaves.
func checkFields(fields, seen int, total load, b budget.Budget) error {
	peak := func(fields int) int64 {
		cost := fieldBytes * int64(fields)
		return min(8*cost, total.peak()+cost)
	}
	if b.Fits(peak(fields)) {
		return nil
	}
	expected := int(int64(fields) * int64(total.features) / int64(seen))
	return b.Require(fmt.Sprintf("a layer with %d different property names in its first %d features", fields, seen), peak(expected))
}

// checkNetwork refuses a road network that does not fit, before anything is built. Its forests span all of it,
// so it cannot be built in pieces.
func checkNetwork(all *spool.Spool, total load, profiles int, b budget.Budget) error {
	peak := func(segments int) int64 {
		perSegment := int64(segmentBytes + profiles*profileSegmentBytes)
		return fixedBytes + perSegment*int64(segments) + roadVertexBytes*int64(total.vertices) + textBytes*total.text
	}
	if b.Fits(peak(total.vertices)) { // there are fewer segments than that
		return nil
	}
	segments, err := estimateSegments(all, total.vertices)
	if err != nil {
		return err
	}
	return b.Require(fmt.Sprintf("a road network of about %d segments, which cannot be built in pieces,", segments), peak(segments))
}

// estimateSegments counts one segment for each line, and one more for each time that a line passes through a point
// that lines hold more than once. It looks at a sample of the points, which their hashes choose.
func estimateSegments(all *spool.Spool, vertices int) (int, error) {
	const sampleSize = 100_000
	type visits struct{ all, passing int }
	stride := 1 + vertices/sampleSize
	sample := map[feature.Point]visits{}
	lines := 0
	for batch, err := range all.Batches() {
		if err != nil {
			return 0, err
		}
		for _, f := range batch {
			shape, _ := feature.ParseShape(f.Geometry) // a fault is reported when the features are checked
			for _, part := range shape.Parts {
				if part.Kind != feature.Line {
					continue
				}
				lines++
				for i, p := range part.Points {
					if hashPoint(p)%uint64(stride) != 0 {
						continue
					}
					v := sample[p]
					v.all++
					if 0 < i && i < len(part.Points)-1 {
						v.passing++
					}
					sample[p] = v
				}
			}
		}
	}
	cuts := 0
	for _, v := range sample {
		if v.all > 1 {
			cuts += v.passing
		}
	}
	return lines + cuts*stride, nil
}

// hashPoint has no seed, so that the same file is always refused or never.
func hashPoint(p feature.Point) uint64 {
	var text [16]byte
	h := fnv.New64a()
	h.Write(hashdag.AppendFloat(hashdag.AppendFloat(text[:0], p.X), p.Y))
	return h.Sum64() >> 16 // FNV's lowest bits depend on few of its input
}
