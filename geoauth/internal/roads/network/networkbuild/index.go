package networkbuild

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A segment takes the first free id from cellIDs times the cell of its From. The order
// of ids then keeps the boxes of the index small, however the network is edited.
const cellIDs = 32

// bucketSize is the size of a new network's buckets, which leaves edits room.
const bucketSize = 6

// A bucket is a leaf of the index of segments that is still to be written.
type bucket struct{ entries []network.Entry }

// Entries implements [network.BucketDraft].
func (b *bucket) Entries() []network.Entry { return b.entries }

func (b *bucket) add(id uint64, box feature.Box, link hashdag.Link) {
	b.entries = append(b.entries, newEntry(id, box, link))
}

func newEntry(id uint64, box feature.Box, link hashdag.Link) network.Entry {
	return network.Entry{Bounds: network.Bounds{ID: id, Box: box}, Link: link}
}

func (b *bucket) bounds() network.Bounds {
	all := b.entries[0].Bounds
	for _, e := range b.entries[1:] {
		all = network.IndexScheme.Join(all, e.Bounds)
	}
	return all
}

// Save implements [pathacc.Draft].
func (b *bucket) Save(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
	const entryBytes = 24 // at most: an id and a loose box
	links := make([]hashdag.Link, 0, network.MaxBucket)
	for _, e := range b.entries {
		links = append(links, e.Link)
	}
	payload := network.AppendBucket(make([]byte, 0, entryBytes*network.MaxBucket), b.entries)
	return w.Add(format.KindJunctionBucket, payload, links...)
}
