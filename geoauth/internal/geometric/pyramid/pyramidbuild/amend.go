package pyramidbuild

import (
	"math"
	"math/bits"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
)

// mostRead is the most features that are read to redraw a tile below the top zoom. No tile can show as many.
const mostRead = 48_000

// An amendable is a sifter that can read its own tiles.
type amendable interface {
	sifter
	// Shown returns the key of each feature in some content, in the order of their ranks, and a box that met its envelope.
	// The content is full if it had next to no room for more.
	Shown(content []byte) (keys []string, boxes []feature.Box, full bool)
}

// An amendment redraws a crowded tile from the features that it showed and from those among the changes. No other
// can have moved up the order of drawing. Each is read from the layer as it is now, so nothing that has gone stays drawn.
// But nothing takes the place of what has gone either, until the tile has shrunk enough to be sifted anew.
type amendment struct {
	layer   Layer
	tile    amendable
	changed []feature.Box // within the tile

	keys  []string // of what it showed
	boxes []feature.Box
	full  bool
	last  uint64 // the greatest rank that fitted
}

// amendFrom amends the tile of a job, and reports false if it should be sifted instead.
func (s *sifting) amendFrom(l Layer, j *job) (Drawing, bool, error) {
	tile, ok := j.tile.(place).sifter.(amendable)
	if !ok {
		return Drawing{}, false, nil
	}
	bounds := j.tile.Bounds()
	if n, err := l.Count(reach(bounds), mostRead); err != nil || n < mostRead {
		return Drawing{}, false, err
	}
	old, err := l.Content(j.z, j.x, j.y)
	if err != nil {
		return Drawing{}, false, err
	}
	a := amendment{layer: l, tile: tile, last: math.MaxUint64}
	a.keys, a.boxes, a.full = tile.Shown(old)
	for _, b := range j.changed {
		within := feature.Box{W: max(b.W, bounds.W), S: max(b.S, bounds.S), E: min(b.E, bounds.E), N: min(b.N, bounds.N)}
		if within.W <= within.E && within.S <= within.N {
			a.changed = append(a.changed, reach(within)...)
		}
	}
	touched, err := a.touched(j.changed)
	if err != nil || !touched {
		return Drawing{Content: old, Thinned: true}, err == nil, err
	}
	t, _, err := tile.Sift(s.memory, feedOf(s.ctx, s.Options, a.each))
	if err != nil {
		return Drawing{}, false, err
	}
	d := s.drawTile(t, j.z, false)
	// The features that were not read may differ beneath, so only a sifting can say that the tile is uniform.
	return d, !d.Uniform && magnitude(len(d.Content)) >= magnitude(len(old)), nil
}

// magnitude rounds a size down to three binary digits. A tile is sifted anew whenever that falls, so that it cannot
// dwindle over many edits. A full one loses under a twentieth.
func magnitude(size int) int {
	dropped := max(0, bits.Len(uint(size))-3)
	return size >> dropped << dropped
}

// touched reports whether the changes can alter the tile, and sets the last rank if the tile is full.
func (a *amendment) touched(changed []feature.Box) (touched bool, err error) {
	if !a.full {
		return true, nil
	}
	lastUnchanged := -1
	for i, box := range a.boxes {
		if meetsAny(box, changed) {
			touched = true
		} else {
			lastUnchanged = i
		}
	}
	if i := lastUnchanged; i >= 0 {
		err = a.layer.Find(a.keys[i:i+1], a.boxes[i:i+1], func(f feature.Feature) bool {
			a.last = a.rank(f)
			return false
		})
	}
	if err != nil || touched {
		return touched, err
	}
	err = a.layer.Meeting(a.changed, func(f feature.Feature) bool {
		touched = a.rank(f) <= a.last
		return !touched
	})
	return touched, err
}

func (a *amendment) rank(f feature.Feature) uint64 {
	shape, _ := feature.ParseShape(f.Geometry) // the layer has checked it
	return a.tile.Rank(f.ID, outlinebuild.Envelope(shape))
}

// each yields the features that the tile showed and that remain, and then the others among the changes that may fit.
func (a *amendment) each(yield func(feature.Feature) bool) error {
	shown := make(map[string]bool, len(a.keys))
	more := true
	err := a.layer.Find(a.keys, a.boxes, func(f feature.Feature) bool {
		if key := f.Key(); !shown[key] { // a collection is shown up to three times
			shown[key] = true
			more = yield(f)
		}
		return more
	})
	if err != nil || !more {
		return err
	}
	return a.layer.Meeting(a.changed, func(f feature.Feature) bool {
		return a.rank(f) > a.last || shown[f.Key()] || yield(f)
	})
}
