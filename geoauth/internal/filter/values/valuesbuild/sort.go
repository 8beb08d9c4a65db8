package valuesbuild

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// wordBytes is how much of a key one word holds. The word's lowest byte says how many bytes the key had
// left, up to one more than this, so that a key comes before the longer ones that begin with it.
const wordBytes = 7

// sort orders entries by key, given that their first depth bytes agree. Equal keys keep their order. It is
// a radix sort, since comparing keys that lie all over memory would take longer than the rest of the index.
func (c *column) sort(entries, spare []entry, depth int) {
	const fewEntries = 48
	if len(entries) <= fewEntries {
		slices.SortStableFunc(entries, func(a, b entry) int { return bytes.Compare(c.key(a)[depth:], c.key(b)[depth:]) })
		return
	}
	for i := range entries {
		rest := c.key(entries[i])[depth:]
		var word [wordBytes + 1]byte
		copy(word[:], rest)
		word[wordBytes] = byte(min(len(rest), wordBytes+1))
		entries[i].word = binary.BigEndian.Uint64(word[:])
	}
	sortWords(entries, spare[:len(entries)])
	for len(entries) > 0 {
		word := entries[0].word
		alike := 1
		for alike < len(entries) && entries[alike].word == word {
			alike++
		}
		if alike > 1 && byte(word) > wordBytes {
			c.sort(entries[:alike], spare, depth+wordBytes)
		}
		entries = entries[alike:]
	}
}

// sortWords makes one stable pass for each byte in which the words differ, from the lowest.
func sortWords(entries, spare []entry) {
	var differing uint64
	for _, e := range entries {
		differing |= e.word ^ entries[0].word
	}
	from, to := entries, spare
	for shift := 0; shift < 64; shift += 8 {
		if byte(differing>>shift) == 0 {
			continue
		}
		var next [256]int
		for _, e := range from {
			next[byte(e.word>>shift)]++
		}
		start := 0
		for digit, count := range next {
			next[digit] = start
			start += count
		}
		for _, e := range from {
			digit := byte(e.word >> shift)
			to[next[digit]] = e
			next[digit]++
		}
		from, to = to, from
	}
	copy(entries, from)
}
