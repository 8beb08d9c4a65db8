package pyramidbuild

import "sync/atomic"

// A sample follows so many tiles of each zoom into their quarters. Between the two bounds, it takes as
// many as cost sampleCost together, and whose quarters read no more than a share of the layer.
const (
	leastFollowed = 8
	mostFollowed  = 256
	sampleCost    = 2 << 20
	sampleShare   = 8
)

// A sampledTile is a tile that a sample has drawn and stored.
type sampledTile struct {
	cell
	whole bool
}

// A sizedTile tells the bytes that it holds, and may be drawn more than once.
type sizedTile interface{ Size() int64 }

// sample returns a descent that estimates what each zoom costs. It is exact for as long as a zoom has few tiles.
//
// It keeps whole tiles that are small, and draws their quarters from them. Otherwise a long coast would be read and
// clipped again for each small tile along it.
func (s *sifting) sample(c *catalog) descent {
	var kept atomic.Int64
	var keptEach int64 // the most for a tile of this zoom
	draw := func(j *job, top bool) (err error) {
		t, whole := j.tile, true
		if _, blank := t.(place); blank {
			t, whole, err = s.sift(j)
			if err != nil {
				return err
			}
			if sized, ok := t.(sizedTile); ok && whole && sized.Size() <= keptEach {
				j.tile = t
				kept.Add(sized.Size())
			}
		}
		*j.cell = cell{Drawing: s.drawTile(t, j.z, top)}
		j.cost = costOf(j.cell.Drawing)
		err = s.file.store(j.cell)
		s.sampled.Store(variant{j.address, top}, sampledTile{*j.cell, whole})
		return err
	}
	narrow := func(level []job, _ int64) ([]job, error) {
		var costs int64
		for _, j := range level {
			costs += j.cost
		}
		n := int64(len(level))
		// Four quarters read about twice what their tile did.
		affordable := min(n*sampleCost/costs, n*c.size/sampleShare/(1+2*c.read.Swap(0)))
		level = resample(level, int(min(max(affordable, leastFollowed), mostFollowed)))
		keptEach = (s.memory/4 - kept.Load()) / int64(4*len(level))
		return level, nil
	}
	return descent{s.ctx, s.workers, draw, narrow}
}

// resample returns at most n jobs that stand for the same tiles. It lays the jobs' costs end to end, and takes those
// at even steps. So each is taken with a chance in proportion to what it adds, and the taken ones spread over the map.
func resample(level []job, n int) (taken []job) {
	if len(level) <= n {
		return level
	}
	step := cost(level)/int64(n) + 1
	passed := step / 2
	for _, j := range level {
		passed += cost([]job{j})
		if steps := passed / step; steps > 0 {
			j.weight = float64(steps*step) / float64(j.cost)
			taken = append(taken, j)
			passed %= step
		}
	}
	return taken
}
