package metadatabuild

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A dictionary is a stored one with the changes that are still to be written.
type dictionary struct {
	r       *hashdag.Reader
	root    hashdag.Ref                 // zero if it is empty
	size    int                         // with the changes
	changes map[string]*dictbuild.Entry // nil for a key that is removed
}

// get returns a stored value, whatever the changes.
func (d *dictionary) get(key string) ([]byte, bool) {
	if d.root == 0 {
		return nil, false
	}
	value, _, ok := dict.Get(d.r, d.root, []byte(key))
	return value, ok
}

// add puts in an entry whose key is not there.
func (d *dictionary) add(entry dictbuild.Entry) {
	d.change(string(entry.Key), &entry)
	d.size++
}

// remove takes out a key that is there.
func (d *dictionary) remove(key string) {
	d.change(key, nil)
	d.size--
}

func (d *dictionary) change(key string, entry *dictbuild.Entry) {
	if d.changes == nil {
		d.changes = map[string]*dictbuild.Entry{}
	}
	d.changes[key] = entry
}

func (d *dictionary) pending() (puts []dictbuild.Entry, deletes [][]byte) {
	for key, entry := range d.changes {
		if entry == nil {
			deletes = append(deletes, []byte(key))
		} else {
			puts = append(puts, *entry)
		}
	}
	return puts, deletes
}

// first returns the n entries with the least keys, or all if there are fewer.
func (d *dictionary) first(n int) []dictbuild.Entry {
	var stored []dictbuild.Entry
	if d.root != 0 && n > 0 {
		dict.Scan(d.r, d.root, nil, func(key, value []byte, _ hashdag.Ref) bool {
			if _, changed := d.changes[string(key)]; !changed {
				stored = append(stored, dictbuild.Entry{Key: key, Value: value})
			}
			return len(stored) < n
		})
	}
	entries, _ := d.pending()
	entries = append(entries, stored...)
	sortEntries(entries)
	return entries[:min(n, len(entries))]
}

// write returns the zero Link if the dictionary is empty.
func (d *dictionary) write(w *hashdag.Writer) hashdag.Link {
	puts, deletes := d.pending()
	switch {
	case d.size == 0:
		return hashdag.Link{}
	case d.root == 0:
		return buildDictionary(w, puts)
	}
	return dictbuild.Update(d.r, w, d.root, puts, deletes)
}

// buildDictionary writes the dictionary of entries that are in any order.
func buildDictionary(w *hashdag.Writer, entries []dictbuild.Entry) hashdag.Link {
	sortEntries(entries)
	return dictbuild.Build(w, entries)
}

func sortEntries(entries []dictbuild.Entry) {
	slices.SortFunc(entries, func(a, b dictbuild.Entry) int { return dict.Compare(a.Key, b.Key) })
}
