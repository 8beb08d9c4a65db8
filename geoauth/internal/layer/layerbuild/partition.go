package layerbuild

import (
	"cmp"
	"context"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/common/budget"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
)

// A layer that does not fit in memory is cut into partitions, each of which becomes a run. The cuts are those of
// a k-d tree over a sample of the features' centres. So partitions are rectangles that barely overlap, and a query about
// one place opens one of them, where the boxes around stretches of a Hilbert curve would overlap in twos and threes.
const (
	samplesPerPartition = 4096    // which puts a partition within 2% of its share, or so
	targetFill          = 0.94    // of the memory, so that few partitions come out too large and are cut again
	bytesPerSpool       = 8 << 20 // of the budget, for each spool that one pass writes to
)

// A partitioner cuts features into spools that fit.
type partitioner struct {
	ctx        context.Context
	budget     budget.Budget
	partitions []*spool.Spool // in the order of the tree's leaves
}

// partition checks the features, and deals them into partitions that keep their order. Each feature must fit
// by itself. The caller closes the partitions.
func partition(ctx context.Context, all *spool.Spool, total load, b budget.Budget) ([]*spool.Spool, error) {
	p := partitioner{ctx: ctx, budget: b}
	if err := p.divide(all, total); err != nil {
		closeAll(p.partitions)
		return nil, err
	}
	return p.partitions, nil
}

func closeAll(spools []*spool.Spool) {
	for _, s := range spools {
		_ = s.Close() // nothing more is read from it
	}
}

// divide deals features into the leaves of a tree, and divides those again that are still too large.
func (p *partitioner) divide(from *spool.Spool, total load) error {
	room := float64(p.budget.Memory-fixedBytes) * targetFill
	count := 1 + int(float64(total.cost())/room)
	width := min(count, max(2, int(p.budget.Memory/bytesPerSpool)))
	sample, err := sampleOf(from, total.cost()/int64(width*samplesPerPartition))
	if err != nil {
		return err
	}
	var leaves []*cut
	root := p.grow(sample, count, width, &leaves)
	err = p.deal(from, root)
	for _, leaf := range leaves {
		if err == nil && leaf.spool.Len() > 0 && p.budget.Fits(leaf.load.peak()) {
			p.partitions = append(p.partitions, leaf.spool)
			continue
		}
		if err == nil && leaf.spool.Len() > 0 {
			err = p.divide(leaf.spool, leaf.load)
		}
		err = cmp.Or(err, leaf.spool.Close())
	}
	return err
}

// A site is where a feature lies. Its place in the spool breaks ties, so even features on one spot can be parted.
type site struct {
	centre [2]float64
	place  int
}

// nowhere is the centre of a null or an empty geometry.
var nowhere = [2]float64{-1000, -1000}

func siteOf(shape feature.Shape, place int) site {
	box := outlinebuild.Envelope(shape)
	if box.W > box.E {
		return site{nowhere, place}
	}
	return site{[2]float64{(box.W + box.E) / 2, (box.S + box.N) / 2}, place}
}

func (s site) compare(other site, axis int) int {
	return cmp.Or(cmp.Compare(s.centre[axis], other.centre[axis]), cmp.Compare(s.place, other.place))
}

// A sampled site stands for its feature and those since the last one.
type sampled struct {
	site
	cost int64
}

// sampleOf takes a feature whenever the cost has grown by step. It takes the first and the last too,
// so two features give two sites.
func sampleOf(from *spool.Spool, step int64) (sample []sampled, _ error) {
	place := 0
	var cost int64
	for batch, err := range from.Batches() {
		if err != nil {
			return nil, err
		}
		for _, f := range batch {
			cost += loadOf(f).cost()
			if cost >= step || place == 0 || place == from.Len()-1 {
				shape, _ := feature.ParseShape(f.Geometry) // dealing reports a fault
				sample = append(sample, sampled{siteOf(shape, place), cost})
				cost = 0
			}
			place++
		}
	}
	return sample, nil
}

// A cut is a node of the tree: a leaf if it has a spool.
type cut struct {
	axis      int
	at        site // the first of high
	low, high *cut

	spool *spool.Spool
	load  load
}

// grow returns a tree of at most width leaves, which would make count partitions of like cost. Each leaf gets a site.
func (p *partitioner) grow(sample []sampled, count, width int, leaves *[]*cut) *cut {
	if width == 1 || len(sample) == 1 {
		leaf := &cut{spool: p.budget.Spool()}
		*leaves = append(*leaves, leaf)
		return leaf
	}
	axis := longerAxis(sample)
	slices.SortFunc(sample, func(a, b sampled) int { return a.compare(b.site, axis) })
	lowWidth := width / 2
	lowCount := count * lowWidth / width
	var total int64
	for _, s := range sample {
		total += s.cost
	}
	share := total / int64(count) * int64(lowCount)
	at := 1
	for taken := sample[0].cost; at < len(sample)-1 && taken+sample[at].cost/2 <= share; at++ {
		taken += sample[at].cost
	}
	c := &cut{axis: axis, at: sample[at].site}
	c.low = p.grow(sample[:at], lowCount, lowWidth, leaves)
	c.high = p.grow(sample[at:], count-lowCount, width-lowWidth, leaves)
	return c
}

func longerAxis(sample []sampled) int {
	box := feature.BoxOf()
	for _, s := range sample {
		if s.centre != nowhere {
			box = box.Union(feature.BoxOf(feature.Point{X: s.centre[0], Y: s.centre[1]}))
		}
	}
	if box.N-box.S > box.E-box.W {
		return 1
	}
	return 0
}

func (c *cut) leafOf(s site) *cut {
	for c.spool == nil {
		if s.compare(c.at, c.axis) < 0 {
			c = c.low
		} else {
			c = c.high
		}
	}
	return c
}

// deal adds each feature to its leaf. Only the first dealing can meet a faulty one, so its place is that in the layer.
func (p *partitioner) deal(from *spool.Spool, root *cut) error {
	place := 0
	for batch, err := range from.Batches() {
		if err := cmp.Or(err, p.ctx.Err()); err != nil {
			return err
		}
		for _, f := range batch {
			shape, err := checkFeature(f, place)
			if err != nil {
				return err
			}
			leaf := root.leafOf(siteOf(shape, place))
			leaf.load.add(loadOf(f))
			if err := leaf.spool.Add(f); err != nil {
				return err
			}
			place++
		}
	}
	return nil
}

// checkIDs refuses an id that two features have, in whichever partitions they lie.
func checkIDs(all *spool.Spool, b budget.Budget) error {
	repeat, err := all.FindRepeat(b.Memory / 3)
	if repeat == nil {
		return err
	}
	return repeatedID(repeat.First, repeat.Second, repeat.Key)
}
