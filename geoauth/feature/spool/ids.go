package spool

import (
	"bytes"
	"cmp"
	"hash/maphash"
	"math/bits"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A Repeat is two features with one id.
type Repeat struct {
	First, Second int    // their places, from 0
	Key           string // the id, as [feature.Feature.Key] gives it
}

// FindRepeat returns the first feature whose id an earlier one has, or nil. Ids must be canonical strings or
// numbers. It keeps within about memory bytes, by reading the spool several times if it must. Zero is no limit.
func (s *Spool) FindRepeat(memory int64) (*Repeat, error) {
	if rise, err := s.idsRise(); rise || err != nil {
		return nil, err
	}
	const bytesPerID = 12 // a table of 64-bit hashes that is two thirds full
	shares := uint64(1)
	if memory > 0 {
		shares += uint64(int64(s.count) * bytesPerID / max(memory, 1<<10))
	}
	if shares > 2 && len(s.files()) > 0 { // the ids are a small part of the text, so a copy of them is read much faster
		ids := New(s.dir, 0)
		defer ids.Close()
		if err := s.copyIDs(ids); err != nil {
			return nil, err
		}
		s = ids
	}
	table := make(hashSet, s.count/int(shares)*3/2+64)
	var first *Repeat
	seed := maphash.MakeSeed()
	for share := range shares {
		clear(table)
		r, err := s.findInShare(seed, share, shares, &table)
		if err != nil {
			return nil, err
		}
		if r != nil && (first == nil || r.Second < first.Second) {
			first = r
		}
	}
	return first, nil
}

func (s *Spool) copyIDs(ids *Spool) error {
	for batch, err := range s.Batches() {
		if err != nil {
			return err
		}
		for _, f := range batch {
			if err := ids.Add(feature.Feature{ID: f.ID}); err != nil {
				return err
			}
		}
	}
	return nil
}

// unquoted returns an id without its quotes. Canonical ids have the same key exactly when this is the same.
func unquoted(id []byte) []byte {
	if len(id) > 1 && id[0] == '"' {
		return id[1 : len(id)-1]
	}
	return id
}

// idsRise reports whether the ids rise, by length and then by text. Most files' do, and so are distinct.
func (s *Spool) idsRise() (bool, error) {
	var previous []byte
	for batch, err := range s.Batches() {
		if err != nil {
			return false, err
		}
		for _, f := range batch {
			key := unquoted(f.ID)
			if cmp.Or(cmp.Compare(len(previous), len(key)), bytes.Compare(previous, key)) >= 0 {
				return false, nil
			}
			previous = key
		}
	}
	return true, nil
}

// findInShare returns the first repeat among the ids whose hash leaves the remainder share.
func (s *Spool) findInShare(seed maphash.Seed, share, shares uint64, seen *hashSet) (*Repeat, error) {
	place, added := 0, 0
	for batch, err := range s.Batches() {
		if err != nil {
			return nil, err
		}
		for _, f := range batch {
			place++
			hash := maphash.Bytes(seed, unquoted(f.ID))
			if hash%shares != share {
				continue
			}
			if 8*added > 7*len(*seen) {
				seen.grow()
			}
			if seen.add(hash) {
				added++
				continue
			}
			// Two ids may share a hash. Then the first place of this one is its own.
			first, err := s.placeOf(unquoted(f.ID))
			if err != nil {
				return nil, err
			}
			if first < place-1 {
				return &Repeat{first, place - 1, f.Key()}, nil
			}
		}
	}
	return nil, nil
}

// placeOf returns the place of the first feature with an id that the spool has.
func (s *Spool) placeOf(key []byte) (place int, _ error) {
	for batch, err := range s.Batches() {
		if err != nil {
			return 0, err
		}
		for _, f := range batch {
			if bytes.Equal(unquoted(f.ID), key) {
				return place, nil
			}
			place++
		}
	}
	return place, nil
}

// A hashSet is a table with open addressing, in which 0 is a free slot. It takes a third of the memory of a map.
type hashSet []uint64

// add reports whether the hash is new. The set must have a free slot.
func (set hashSet) add(hash uint64) bool {
	hash |= 1
	slot, _ := bits.Mul64(hash, uint64(len(set))) // the hash as a fraction of the length
	for set[slot] != 0 {
		if set[slot] == hash {
			return false
		}
		slot++
		if slot == uint64(len(set)) {
			slot = 0
		}
	}
	set[slot] = hash
	return true
}

func (set *hashSet) grow() {
	larger := make(hashSet, 2*len(*set))
	for _, hash := range *set {
		if hash != 0 {
			larger.add(hash)
		}
	}
	*set = larger
}
