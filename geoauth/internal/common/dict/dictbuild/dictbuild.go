// Package dictbuild writes and updates the dictionaries that package dict reads.
package dictbuild

import (
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// An Entry maps a key to a small value and, unless Link is zero, to a node.
type Entry struct {
	Key, Value []byte
	Link       hashdag.Link
}

// Buckets are made with about bucketSize entries, and divided above maxBucket.
const (
	bucketSize = 8
	maxBucket  = 12
)

// Build writes the dictionary of the entries, which may be none, and returns its
// root. It panics unless their keys strictly increase under [dict.Compare].
func Build(w *hashdag.Writer, sorted []Entry) hashdag.Link {
	for i := 1; i < len(sorted); i++ {
		if dict.Compare(sorted[i-1].Key, sorted[i].Key) >= 0 {
			panic(fmt.Sprintf("dict: key %q does not come after %q", sorted[i].Key, sorted[i-1].Key))
		}
	}
	return dict.FirstKey.Build(w, writeBuckets(w, sorted))
}

func writeBuckets(w *hashdag.Writer, entries []Entry) []pathacc.Leaf[[]byte] {
	count := (len(entries) + bucketSize - 1) / bucketSize
	if len(entries) <= maxBucket {
		count = min(count, 1)
	}
	leaves := make([]pathacc.Leaf[[]byte], count)
	var payload []byte
	var links []hashdag.Link
	for i := range leaves {
		size := len(entries) / (count - i)
		payload, links = payload[:0], links[:0]
		for _, e := range entries[:size] {
			header := len(e.Value) << dict.LengthShift
			if e.Link.Ref != 0 {
				header |= dict.HasLink
				links = append(links, e.Link)
			}
			payload = dict.AppendKey(payload, e.Key)
			payload = hashdag.AppendInt(payload, header)
			payload = append(payload, e.Value...)
		}
		leaves[i] = pathacc.Leaf[[]byte]{Link: w.Add(format.KindBucket, payload, links...), Property: entries[0].Key}
		entries = entries[size:]
	}
	return leaves
}

type change struct {
	Entry
	put bool
}

// Update writes the dictionary that root becomes when the keys in deletes are
// removed and then puts are added or replaced, and returns its root. Neither
// list need be sorted; a later put of a key wins, and a missing key is no error.
// It writes O(log n) nodes for each change, and root stays readable.
func Update(r *hashdag.Reader, w *hashdag.Writer, root hashdag.Ref, puts []Entry, deletes [][]byte) hashdag.Link {
	changes := make([]change, 0, len(puts)+len(deletes))
	for _, key := range deletes {
		changes = append(changes, change{Entry: Entry{Key: key}})
	}
	for _, e := range puts {
		changes = append(changes, change{e, true})
	}
	if len(changes) == 0 {
		return r.Link(root)
	}
	slices.SortStableFunc(changes, func(a, b change) int { return dict.Compare(a.Key, b.Key) })

	old := dict.FirstKey.Open(r, root)
	if old.Len() == 0 {
		return Build(w, merge(nil, changes))
	}
	// From the last bucket to the first, so that those to come keep their index.
	p := old
	for len(changes) > 0 {
		i, bucket := dict.Locate(r, old, changes[len(changes)-1].Key)
		start := len(changes) - 1
		for start > 0 && (i == 0 || dict.Compare(changes[start-1].Key, bucket.Property()) >= 0) {
			start--
		}
		var buckets dict.Path
		for _, leaf := range writeBuckets(w, merge(entriesOf(r, bucket), changes[start:])) {
			buckets = buckets.Concat(r, dict.FirstKey.Single(leaf))
		}
		p = p.Replace(r, i, buckets)
		changes = changes[:start]
	}
	return p.Save(r, w)
}

func entriesOf(r *hashdag.Reader, bucket dict.Path) (entries []Entry) {
	dict.ReadBucket(r, bucket.Ref(), func(key, value []byte, link hashdag.Ref) bool {
		e := Entry{Key: key, Value: value}
		if link != 0 {
			e.Link = r.Link(link)
		}
		entries = append(entries, e)
		return true
	})
	return entries
}

// merge applies sorted changes to sorted entries.
func merge(entries []Entry, changes []change) []Entry {
	merged := make([]Entry, 0, len(entries)+len(changes))
	for _, c := range changes {
		for len(entries) > 0 && dict.Compare(entries[0].Key, c.Key) <= 0 {
			merged = append(merged, entries[0])
			entries = entries[1:]
		}
		if last := len(merged) - 1; last >= 0 && dict.Compare(merged[last].Key, c.Key) == 0 {
			merged = merged[:last]
		}
		if c.put {
			merged = append(merged, c.Entry)
		}
	}
	return append(merged, entries...)
}
