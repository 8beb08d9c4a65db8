package gateway

import (
	"crypto/sha256"
	"sync"
)

// maxCached bounds a cache, which starts afresh when it is full.
const maxCached = 4096

// A cache holds what was proved about the data under one root. That never changes, so nothing expires.
type cache[V any] struct {
	mu     sync.Mutex
	values map[cacheKey]V
}

type cacheKey struct{ root, subject [32]byte }

// keyOf hashes the subject, which may be a long filter.
func keyOf(root [32]byte, subject string) cacheKey {
	return cacheKey{root, sha256.Sum256([]byte(subject))}
}

func (c *cache[V]) get(key cacheKey) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	value, ok := c.values[key]
	return value, ok
}

func (c *cache[V]) put(key cacheKey, value V) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.values == nil || len(c.values) == maxCached {
		c.values = map[cacheKey]V{}
	}
	c.values[key] = value
}
