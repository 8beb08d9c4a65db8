package spool

import (
	"errors"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// Rewrite gives edit each feature with its place, from 0. edit may set the feature's texts to others, which
// need last only until its next call, and reports whether it did. Only the blocks with such a feature are written
// again. Nothing else may use the spool meanwhile, and after an error it is only good to be closed.
func (s *Spool) Rewrite(edit func(place int, f *feature.Feature) (changed bool, err error)) error {
	old := *s
	*s = Spool{dir: old.dir, memory: old.memory, older: old.files()}
	for place, f := range old.given {
		if _, err := edit(place, &f); err != nil {
			return err
		}
		if err := s.Add(f); err != nil {
			return err
		}
	}
	blocks := append(old.blocks, old.last)
	for i, b := range blocks {
		blocks[i] = block{} // so that the spool is never in memory twice
		if err := s.addEdited(b, edit); err != nil {
			return err
		}
	}
	var err error
	s.older = slices.DeleteFunc(s.older, func(f *file) bool {
		used := slices.ContainsFunc(s.blocks, func(b block) bool { return b.file == f })
		if !used {
			err = errors.Join(err, f.close())
		}
		return !used
	})
	return err
}

// addEdited adds the features of a block, or the block itself if edit changes none.
func (s *Spool) addEdited(b block, edit func(int, *feature.Feature) (bool, error)) error {
	batch, err := b.read()
	if err != nil {
		return err
	}
	first := s.count
	added := 0
	var size int64
	for i := range batch {
		size += textSize(batch[i])
		changed, err := edit(first+i, &batch[i])
		if err != nil {
			return err
		}
		for ; (changed || added > 0) && added <= i; added++ {
			if err := s.Add(batch[added]); err != nil {
				return err
			}
		}
	}
	if added == len(batch) {
		return nil
	}
	if s.last.count > 0 {
		begun := s.last
		begun.data = slices.Clone(begun.data) // without its spare room
		s.last = block{data: s.last.data[:0]}
		if err := s.push(begun); err != nil {
			return err
		}
	}
	s.count += b.count
	s.size += size
	return s.push(b)
}
