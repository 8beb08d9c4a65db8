// Package resident bounds what mapped files add to the process's memory. No verifier links it.
//
// A page of a mapped file counts as the process's own from when it is first read, although the kernel has it in
// its cache anyway. Work that reads much of a store calls [Trim] now and then. A page that is needed again comes back
// from that cache. Memory is a matter of the whole process, so this package's state is too.
package resident

import "sync"

var (
	mu       sync.Mutex
	mappings = map[*byte][]byte{}
	least    int64 // the resident bytes of files, at their lowest since they were last given back
)

// Track lets Trim give back the pages of a read-only mapping of a file. Call forget before unmapping it.
func Track(mapping []byte) (forget func()) {
	mu.Lock()
	defer mu.Unlock()
	mappings[&mapping[0]] = mapping
	return func() {
		mu.Lock()
		defer mu.Unlock()
		delete(mappings, &mapping[0])
	}
}

// Trim gives back the pages of all tracked mappings, if more than some bytes have come in since it last did.
// It takes microseconds otherwise. It does nothing except on Linux.
func Trim(bytes int64) {
	mu.Lock()
	defer mu.Unlock()
	now := fileBytes()
	least = min(least, now)
	if now-least <= bytes {
		return
	}
	for _, mapping := range mappings {
		giveBack(mapping)
	}
	least = fileBytes()
}

// stepsPerTrim keeps what a Meter costs to a small part of the reading that it watches.
const stepsPerTrim = 64

// A Meter calls [Trim] now and then, for one goroutine that reads in many small steps.
type Meter struct {
	Limit int64 // in bytes; zero is none
	steps int
}

// Step counts one step.
func (m *Meter) Step() {
	m.steps++
	if m.Limit > 0 && m.steps%stepsPerTrim == 0 {
		Trim(m.Limit)
	}
}
