package layerbuild

import (
	"crypto/sha256"
	"hash/crc32"
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/common/budget"
)

const (
	// An upload is applied as an edit if at most one feature in this many differs. Beyond that, new indexes
	// cost only so many times what has changed, and give smaller proofs.
	editShare = 4
	// editMemoryShare is the part of the memory that such an edit's features may take. It may merge runs too.
	editMemoryShare = 4
	// comparedBytes is what it takes to remember an old feature by its id and its hash.
	comparedBytes = 300
)

// A difference is the edit that makes one list of features into another.
type difference struct {
	puts    *spool.Spool
	removes []string // the keys that are deleted or replaced, in order
	cost    int64    // of applying it

	before, after *spool.Spool
	budget        budget.Budget
}

// differ returns nil if the difference is too large for an edit. Where the ids do not fit in memory, it
// compares a share of them at a time.
func differ(before, after *spool.Spool, b budget.Budget) (*difference, error) {
	d := &difference{puts: budget.Budget{}.Spool(), before: before, after: after, budget: b}
	shares := uint32(1)
	if b.Memory > 0 {
		shares += uint32(int64(before.Len()) * comparedBytes / (b.Memory / 2))
	}
	for share := range shares {
		inShare := func(key string) bool { return crc32.ChecksumIEEE([]byte(key))%shares == share }
		if err := d.compare(inShare); err != nil || d.tooLarge() {
			return nil, err
		}
	}
	slices.Sort(d.removes) // so that the same upload gives the same label
	return d, nil
}

func (d *difference) tooLarge() bool {
	return max(d.puts.Len(), len(d.removes))*editShare > d.after.Len() || !d.budget.Fits(d.cost*editMemoryShare)
}

// compare adds what differs among some of the ids. It stops early if that is too much.
func (d *difference) compare(inShare func(key string) bool) error {
	var text []byte
	hash := func(f feature.Feature) [sha256.Size]byte {
		text = f.AppendJSON(text[:0])
		return sha256.Sum256(text)
	}
	type old struct {
		hash [sha256.Size]byte
		cost int64
	}
	unmatched := map[string]old{}
	for batch, err := range d.before.Batches() {
		if err != nil {
			return err
		}
		for _, f := range batch {
			if key := f.Key(); inShare(key) {
				unmatched[key] = old{hash(f), loadOf(f).cost()}
			}
		}
	}
	for batch, err := range d.after.Batches() {
		if err != nil || d.tooLarge() {
			return err
		}
		for _, f := range batch {
			key := f.Key()
			if !inShare(key) {
				continue
			}
			if unmatched[key].hash == hash(f) {
				delete(unmatched, key)
				continue
			}
			d.cost += loadOf(f).cost()
			if err := d.puts.Add(f); err != nil {
				return err
			}
		}
	}
	d.removes = slices.AppendSeq(d.removes, maps.Keys(unmatched))
	for _, f := range unmatched {
		d.cost += f.cost
	}
	return nil
}
