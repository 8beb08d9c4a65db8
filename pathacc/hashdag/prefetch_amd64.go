//go:build !purego

package hashdag

// prefetch asks the processor for a node, and for the bytes before it, where its
// nearest descendants lie. It reads nothing and cannot fault. An ordinary load
// would wait for the memory, and gain nothing.
//
//go:noescape
func prefetch(node *byte)
