//go:build !purego

package hashdag

// prefetch asks the processor for each node in a list of 32-bit offsets, and for the bytes before it, where
// its nearest descendants lie. An offset counts from other if it has otherBit, and else from own. It reads
// only the list, and cannot fault on a node. An ordinary load would wait for the memory, and gain nothing.
//
//go:noescape
func prefetch(offsets []byte, own, other *byte)
