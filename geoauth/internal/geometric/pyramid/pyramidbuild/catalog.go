package pyramidbuild

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	blockSize = 16 << 10
	mostChunk = 256 << 20
	tiers     = 5 // each has three times the features of all before it
)

// A catalog holds a layer on disk, so that the features of any tile can be read without most others, and the first in
// the order of drawing without the rest.
//
// It is made in one pass, a chunk of memory at a time. A chunk is cut into tiers by rank, and each tier into blocks
// along the Hilbert curve. Only the box and the best rank of each block stay in memory. A feature is in one block
// however far it reaches, and the blocks are alike in size however the features crowd.
type catalog struct {
	file   *scratch
	blocks []block // by their best rank

	census  census
	fields  []byte
	parsing int64        // what the largest feature takes to sift
	size    int64        // of all blocks
	read    atomic.Int64 // of blocks, so far
}

// A block is some features in a row. Each is its rank, its loose box, the uvarint lengths of its three texts, and those.
type block struct {
	extent
	box  feature.Box
	best uint64
}

// A chunk is the features that wait in memory.
type chunk struct {
	data    []byte
	entries []entry
}

type entry struct {
	box        feature.Box
	rank       uint64
	start, end uint32
}

func newCatalog(ctx context.Context, each scan, o Options) (*catalog, error) {
	world, err := blankWorld(o.Tiler)
	if err != nil {
		return nil, err
	}
	file, err := newScratch(o.Budget.Dir)
	if err != nil {
		return nil, err
	}
	c := &catalog{file: file}
	if err := c.fill(ctx, each, world, o); err != nil {
		c.close()
		return nil, err
	}
	slices.SortStableFunc(c.blocks, func(a, b block) int { return cmp.Compare(a.best, b.best) })
	return c, nil
}

func (c *catalog) close() { c.file.close() }

func (c *catalog) fill(ctx context.Context, each scan, world place, o Options) error {
	size := min(room(o.Budget)/3, mostChunk)
	waiting := chunk{make([]byte, 0, size), make([]entry, 0, 1+size/128)}
	types := newFieldTypes(world)
	add := func(f feature.Feature) error {
		need, err := parsing(f, o.Budget)
		if err != nil {
			return err
		}
		c.parsing = max(c.parsing, need)
		shape, err := feature.ParseShape(f.Geometry)
		if err != nil {
			return fmt.Errorf("feature %.80q: %w", f.Key(), err)
		}
		c.census.add(f, shape)
		if err := types.add(f); err != nil || len(shape.Parts) == 0 {
			return err
		}
		const mostHeader = 64
		if len(waiting.entries) == cap(waiting.entries) || int64(len(waiting.data))+mostHeader+textSize(f) > size {
			if err := c.flush(&waiting); err != nil {
				return err
			}
		}
		box := outlinebuild.Envelope(shape)
		waiting.add(f, box, world.sifter.Rank(f.ID, box))
		return nil
	}
	err := forEach(ctx, each, add)
	if err != nil {
		return err
	}
	c.fields, err = types.text()
	return cmp.Or(err, c.flush(&waiting))
}

// forEach calls do with each feature of a scan, until the first error.
func forEach(ctx context.Context, each scan, do func(feature.Feature) error) error {
	var failed error
	err := each(func(f feature.Feature) bool {
		failed = cmp.Or(ctx.Err(), do(f))
		return failed == nil
	})
	return cmp.Or(err, failed)
}

func (c *chunk) add(f feature.Feature, box feature.Box, rank uint64) {
	start := len(c.data)
	c.data = binary.LittleEndian.AppendUint64(c.data, rank)
	c.data = outline.AppendLooseBox(c.data, box)
	texts := [...][]byte{f.ID, f.Properties, f.Geometry}
	for _, text := range texts {
		c.data = hashdag.AppendInt(c.data, len(text))
	}
	for _, text := range texts {
		c.data = append(c.data, text...)
	}
	c.entries = append(c.entries, entry{box, rank, uint32(start), uint32(len(c.data))})
}

// tierEnds returns the greatest rank of each tier, going by a sample.
func (c *chunk) tierEnds() (ends [tiers]uint64) {
	const sampleSize = 8192
	var ranks []uint64
	for i := 0; i < len(c.entries); i += 1 + len(c.entries)/sampleSize {
		ranks = append(ranks, c.entries[i].rank)
	}
	slices.Sort(ranks)
	for tier := range tiers - 1 {
		ends[tier] = ranks[len(ranks)>>(2*(tiers-1-tier))]
	}
	ends[tiers-1] = math.MaxUint64
	return ends
}

// flush empties a chunk into blocks.
func (c *catalog) flush(from *chunk) error {
	if len(from.entries) == 0 {
		return nil
	}
	var open [tiers]struct {
		block
		data []byte
	}
	var err error
	end := func(tier int) {
		if b := &open[tier]; len(b.data) > 0 && err == nil {
			b.extent, err = c.file.append(b.data)
			c.blocks = append(c.blocks, b.block)
			c.size += int64(len(b.data))
			b.data = b.data[:0]
		}
	}
	ends := from.tierEnds()
	for _, i := range outlinebuild.HilbertOrder(len(from.entries), func(i int) feature.Box { return from.entries[i].box }) {
		e := from.entries[uint32(i)]
		tier, _ := slices.BinarySearch(ends[:], e.rank)
		b := &open[tier]
		if len(b.data)+int(e.end-e.start) > blockSize {
			end(tier)
		}
		if err != nil {
			return err
		}
		if len(b.data) == 0 {
			b.block = block{box: e.box, best: e.rank}
		}
		b.box = b.box.Union(e.box)
		b.best = min(b.best, e.rank)
		b.data = append(b.data, from.data[e.start:e.end]...)
	}
	for tier := range open {
		end(tier)
	}
	from.data = from.data[:0]
	from.entries = from.entries[:0]
	return err
}

// feed offers the features whose boxes meet any of some boxes, except those of a rank that is of no more use.
func (c *catalog) feed(ctx context.Context, boxes []feature.Box) feed {
	return func(offer func(feature.Feature) uint64) (err error) {
		last := uint64(math.MaxUint64)
		var data []byte
		for i := 0; i < len(c.blocks) && c.blocks[i].best <= last; i++ {
			if !meetsAny(c.blocks[i].box, boxes) {
				continue
			}
			data, err = c.file.read(c.blocks[i].extent, data)
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			c.read.Add(int64(len(data)))
			for rest := hashdag.Fields(data); len(rest) > 0; {
				rank := binary.LittleEndian.Uint64(rest.Bytes(8))
				box := outline.ReadLooseBox(&rest)
				id, properties, geometry := rest.Int(), rest.Int(), rest.Int()
				f := feature.Feature{ID: rest.Bytes(id), Properties: rest.Bytes(properties), Geometry: rest.Bytes(geometry)}
				if rank <= last && meetsAny(box, boxes) {
					last = offer(f)
				}
			}
		}
		return nil
	}
}

func meetsAny(box feature.Box, boxes []feature.Box) bool {
	for _, b := range boxes {
		if b.Meets(box) {
			return true
		}
	}
	return false
}

// reach returns a box, and where it passes 180°, that meridian on the other side of the map.
func reach(b feature.Box) []feature.Box {
	boxes := []feature.Box{b}
	if b.E >= 180 {
		boxes = append(boxes, feature.Box{W: -180, S: b.S, E: -180, N: b.N})
	}
	if b.W <= -180 {
		boxes = append(boxes, feature.Box{W: 180, S: b.S, E: 180, N: b.N})
	}
	return boxes
}
