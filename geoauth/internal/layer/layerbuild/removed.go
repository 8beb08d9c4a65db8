package layerbuild

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// An ordinalSet has a bit for each feature of one run.
type ordinalSet struct {
	base int
	bits []uint64
}

func (s ordinalSet) add(ordinal int) {
	i := ordinal - s.base
	s.bits[i/64] |= 1 << (i % 64)
}

func (s ordinalSet) has(ordinal int) bool {
	i := ordinal - s.base
	return s.bits[i/64]>>(i%64)&1 == 1
}

// removedOrdinals returns those of an opened run.
func removedOrdinals(r *hashdag.Reader, u *layer.Run) ordinalSet {
	set := ordinalSet{u.Base, make([]uint64, u.Size/64+1)}
	eachRemoved(r, u, set.add)
	return set
}

// eachRemoved yields the removed ordinals of a run, in order.
func eachRemoved(r *hashdag.Reader, u *layer.Run, yield func(ordinal int)) {
	if u.Removed == 0 {
		return
	}
	dict.Scan(r, u.Ordinals, nil, func(key, _ []byte, _ hashdag.Ref) bool {
		ordinal := 0
		for _, digit := range key { // as layer.OrdinalKey wrote it
			ordinal = ordinal<<8 | int(digit)
		}
		yield(ordinal)
		return true
	})
}

// markRemoved adds ordinals to those that are removed from the run. It sorts them.
func (u *draftRun) markRemoved(r *hashdag.Reader, w *hashdag.Writer, ordinals []int) {
	if len(ordinals) == 0 {
		return
	}
	slices.Sort(ordinals)
	entries := make([]dictbuild.Entry, len(ordinals))
	for i, ordinal := range ordinals {
		entries[i].Key = layer.OrdinalKey(ordinal)
	}
	if u.removed > 0 {
		u.ordinals = dictbuild.Update(r, w, u.ordinals.Ref, entries, nil)
	} else {
		u.ordinals = dictbuild.Build(w, entries)
	}
	u.removed += len(ordinals)
}
