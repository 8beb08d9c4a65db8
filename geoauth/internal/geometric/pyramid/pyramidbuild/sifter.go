package pyramidbuild

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
)

// A feed offers features, whose text lasts for the call. Each offer returns the greatest rank that is still of use.
type feed = func(offer func(feature.Feature) (last uint64)) error

// A sifter makes one tile from more features than fit in memory. The tiles of package tiles are sifters. Any
// other Tiler gets a [plainSifter]. A Tile that is a sifter gives its quarters without having been drawn.
type sifter interface {
	// Rank says how late a feature comes in the order in which a full tile keeps them. It is the same in every tile.
	Rank(id []byte, envelope feature.Box) uint64
	// Sift returns the tile, not yet drawn, within about memory bytes. If it is whole, it has all of the
	// features, and so its quarters can be drawn too.
	Sift(memory int64, from feed) (t Tile, whole bool, err error)
}

// A place is a Tile without features. It gives the bounds, and the sifter that fills it.
type place struct {
	Tile
	address
	tiler  Tiler
	sifter sifter
}

func blankWorld(tiler Tiler) (place, error) {
	world, _, err := tiler(nil)
	if err != nil {
		return place{}, err
	}
	return newPlace(tiler, world, address{}), nil
}

func newPlace(tiler Tiler, blank Tile, at address) place {
	s, ok := blank.(sifter)
	if !ok {
		s = plainSifter{tiler, at}
	}
	blank.Draw() // which must come before Quarter
	return place{blank, at, tiler, s}
}

func (p place) Quarter(i int) Tile { return newPlace(p.tiler, p.Tile.Quarter(i), p.below(i)) }

// A plainSifter gives a Tiler the largest features that fit, and an even sample of those of one size.
type plainSifter struct {
	tiler Tiler
	address
}

func (plainSifter) Rank(id []byte, envelope feature.Box) uint64 {
	size := float32(envelope.E - envelope.W + envelope.N - envelope.S)
	hash := sha256.Sum256(id)
	return uint64(^math.Float32bits(size))<<32 | uint64(binary.BigEndian.Uint32(hash[:])) // positive floats are ordered as their bits are
}

func (s plainSifter) Sift(memory int64, from feed) (Tile, bool, error) {
	type ranked struct {
		feature.Feature
		rank uint64
	}
	var held []ranked
	var weight int64
	last := uint64(math.MaxUint64)
	whole := true
	err := from(func(f feature.Feature) uint64 {
		shape, _ := feature.ParseShape(f.Geometry) // the layer has checked it
		if rank := s.Rank(f.ID, outlinebuild.Envelope(shape)); rank <= last {
			f = feature.Feature{ID: bytes.Clone(f.ID), Properties: bytes.Clone(f.Properties), Geometry: bytes.Clone(f.Geometry)}
			held = append(held, ranked{f, rank})
			weight += weigh(f)
		}
		if weight > memory && len(held) > 1 {
			slices.SortStableFunc(held, func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) })
			for weight > memory*3/4 && len(held) > 1 {
				weight -= weigh(held[len(held)-1].Feature)
				held = slices.Delete(held, len(held)-1, len(held))
			}
			last = held[len(held)-1].rank
			whole = false
		}
		return last
	})
	if err != nil {
		return nil, false, err
	}
	features := make([]feature.Feature, len(held))
	for i, h := range held {
		features[i] = h.Feature
	}
	t, _, err := s.tiler(features)
	if err != nil {
		return nil, false, err
	}
	for up := s.z - 1; up >= 0; up-- {
		t.Draw()
		t = t.Quarter(s.x>>up&1 + 2*(s.y>>up&1))
	}
	if !whole {
		t = partialTile{t}
	}
	return t, whole, nil
}

// A partialTile was not given all of its features.
type partialTile struct{ Tile }

func (t partialTile) Draw() Drawing { return partial(t.Tile.Draw()) }

func (t partialTile) DrawTop() Drawing { return partial(Options{}.drawTile(t.Tile, 0, true)) }

// partial is never uniform, since the features that were left out may be drawn beneath.
func partial(d Drawing) Drawing { return Drawing{Content: d.Content, Thinned: true} }
