package ingest

import (
	"cmp"
	"math"
)

// DefaultStreamBytes is the default of [Limits.StreamBytes].
const DefaultStreamBytes = 2 << 30

// Limits bound the memory and time that an input can take. A field that is 0 has its default.
type Limits struct {
	// StreamBytes bounds what is read from a stream, as sent. Files on disk have no such bound.
	StreamBytes int64
	// Expansion bounds how many times over compressed input may grow, past its first 64 MiB. The default is 400.
	// Its features may take a quarter of that in memory.
	Expansion int64
	// ExpandedBytes bounds what compressed input may grow to. The default is 16 GiB.
	ExpandedBytes int64
	// FeatureBytes bounds the text of one feature, or one row of a table. The default is 256 MiB.
	FeatureBytes int
	// Features bounds the number of features. The default is 50 million.
	Features int
}

func (l Limits) withDefaults() Limits {
	return Limits{
		StreamBytes:   cmp.Or(max(0, l.StreamBytes), DefaultStreamBytes),
		Expansion:     cmp.Or(max(0, l.Expansion), 400),
		ExpandedBytes: cmp.Or(max(0, l.ExpandedBytes), 16<<30),
		FeatureBytes:  min(cmp.Or(max(0, l.FeatureBytes), 256<<20), math.MaxInt32-1),
		Features:      min(cmp.Or(max(0, l.Features), 50_000_000), math.MaxInt32),
	}
}
