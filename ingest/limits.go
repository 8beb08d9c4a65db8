package ingest

import (
	"cmp"
	"math"
)

// DefaultStreamBytes is the default of [Limits.StreamBytes].
const DefaultStreamBytes = 2 << 30

// Limits bound the memory and time that an input can take. A field that is 0 has its default.
//
// The defaults are roomier for a file on disk that is read within [Options.Memory]: it is the user's own,
// and its features wait on disk.
type Limits struct {
	// StreamBytes bounds what is read from a stream, as sent. Files on disk have no such bound.
	StreamBytes int64
	// Expansion bounds how many times over compressed input may grow, past its first 64 MiB. The default is 400.
	// Its features may take a quarter of that, or all of it if the defaults are roomier.
	Expansion int64
	// ExpandedBytes bounds what compressed input may grow to. The default is 16 GiB, or 256 GiB.
	ExpandedBytes int64
	// FeatureBytes bounds the text of one feature, or one row of a table. The default is 256 MiB.
	// It is never more than 1/32 of [Options.Memory].
	FeatureBytes int
	// Features bounds the number of features. The default is 50 million, or 1,000 million.
	Features int
}

func (l Limits) withDefaults(roomy bool) Limits {
	expandedBytes, features := int64(16<<30), 50_000_000
	if roomy {
		expandedBytes, features = 256<<30, 1_000_000_000
	}
	return Limits{
		StreamBytes:   cmp.Or(max(0, l.StreamBytes), DefaultStreamBytes),
		Expansion:     cmp.Or(max(0, l.Expansion), 400),
		ExpandedBytes: cmp.Or(max(0, l.ExpandedBytes), expandedBytes),
		FeatureBytes:  min(cmp.Or(max(0, l.FeatureBytes), 256<<20), math.MaxInt32-1),
		Features:      min(cmp.Or(max(0, l.Features), features), math.MaxInt32),
	}
}

// featureExpansion is how many times the size of compressed input its features may take.
func (l Limits) featureExpansion(roomy bool) int64 {
	if roomy {
		return l.Expansion
	}
	return max(1, l.Expansion/4)
}
