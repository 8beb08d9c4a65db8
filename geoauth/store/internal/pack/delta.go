package pack

import (
	"encoding/binary"
	"math/bits"
)

const (
	// seedSize is how many equal bytes begin a stretch.
	seedSize = 8
	// A stretch scores 1 for each equal byte and loses mismatchCost for each other. It ends where its score
	// was highest, once it has fallen giveUp below that.
	mismatchCost = 2
	giveUp       = 24
	// A stretch that scores less costs more to name than it saves.
	leastScore = 12
)

// A stretch is a piece of new bytes that is nearly the same as a piece of old ones. As in bsdiff (Percival,
// 2003) it is sent as their bytewise difference. That is mostly zeros, and stays regular where an edit has
// renumbered what follows it, as it does the values of a tile's features.
type stretch struct{ at, from, size int }

// findStretches returns disjoint stretches of data in order, and about how many bytes they save.
// It takes linear time.
func findStretches(data, old []byte) (found []stretch, saved int) {
	if len(data) < leastScore || len(old) < leastScore {
		return nil, 0
	}
	shift := 64 - bits.Len(uint(len(old)))
	hash := func(b []byte) uint64 { return binary.LittleEndian.Uint64(b) * 0x9e3779b97f4a7c15 >> shift }
	seeds := make([]int32, 1<<(64-shift))
	for from := len(old) - seedSize; from >= 0; from-- {
		seeds[hash(old[from:])] = int32(from)
	}
	lead := 0 // how far old was ahead of data in the last stretch
	for at := 0; at+seedSize <= len(data); {
		var best stretch
		var bestScore int
		for _, from := range [...]int{at + lead, int(seeds[hash(data[at:])])} {
			if from+seedSize > len(old) || [seedSize]byte(data[at:]) != [seedSize]byte(old[from:]) {
				continue
			}
			size, score := extend(data[at:], old[from:])
			if score > bestScore {
				best, bestScore = stretch{at, from, size}, score
			}
		}
		if bestScore < leastScore {
			at += max(best.size, 1)
			continue
		}
		found = append(found, best)
		saved += bestScore
		lead = best.from - best.at
		at += best.size
	}
	return found, saved
}

// extend returns the size and the score of the best stretch at the start of both.
func extend(data, old []byte) (size, best int) {
	score := 0
	for i := 0; i < min(len(data), len(old)) && score > best-giveUp; i++ {
		if data[i] != old[i] {
			score -= mismatchCost
			continue
		}
		score++
		if score > best {
			size, best = i+1, score
		}
	}
	return size, best
}

// putDelta writes data as steps. Each has some bytes of text, and unless they end the data, a stretch.
func (c *columns) putDelta(data, old []byte, stretches []stretch) {
	done, lead := 0, 0
	for _, s := range stretches {
		c.steps.putInt(s.at - done)
		c.text.put(data[done:s.at]...)
		c.steps.putUvarint(zigzag(int64(s.from - s.at - lead)))
		c.steps.putInt(s.size)
		for i, b := range data[s.at:][:s.size] {
			c.changes.put(b - old[s.from+i])
		}
		done, lead = s.at+s.size, s.from-s.at
	}
	c.steps.putInt(len(data) - done)
	c.text.put(data[done:]...)
}

// takeDelta fills data from what putDelta wrote, and reports whether that fitted.
func (c *columns) takeDelta(data, old []byte) bool {
	var done, lead int64
	for {
		text := c.text.take(c.steps.uvarint())
		if c.steps.failed || c.text.failed || len(text) > len(data[done:]) {
			return false
		}
		done += int64(copy(data[done:], text))
		if done == int64(len(data)) {
			return true
		}
		lead += unzigzag(c.steps.uvarint())
		from := done + lead
		changes := c.changes.take(c.steps.uvarint())
		if len(changes) == 0 || len(changes) > len(data[done:]) || from < 0 || from > int64(len(old)-len(changes)) {
			return false
		}
		for i, b := range old[from:][:len(changes)] {
			data[done+int64(i)] = b + changes[i]
		}
		done += int64(len(changes))
	}
}
