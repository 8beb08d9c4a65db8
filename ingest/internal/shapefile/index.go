package shapefile

import "slices"

// This file decides whether to believe a .shx that does not simply list the records of the .shp in their order.
// Either an editor has moved records and left the old ones in place, or the index is wrong: damaged, stale, or
// that of another file. The .dbf tells which, since old records make the .shp longer than the table.

// mostAudited bounds the records whose places are held in memory.
const mostAudited = 1 << 26

// settleIndex drops a wrong index, if the .shp is sound without it. It is called once, at the first disagreement,
// so the records that were read before are the same either way.
func (s *shapes) settleIndex() {
	s.settled = true
	starts, sound := s.walk()
	if !sound || s.rows >= 0 && int64(len(starts)) != s.rows {
		return
	}
	listed, fits := s.audit(starts)
	switch {
	case !fits || s.rows >= 0 && listed != len(starts):
		s.out.Notice("the .shx does not fit the .shp and was ignored: records were read in the order of the .shp")
		s.shx = nil
		s.indexErr = nil
	case listed < len(starts):
		s.out.Notice("%d records that the .shx does not list were left out; to read them, remove this index", len(starts)-listed)
	}
}

// walk returns where each record starts, in 16-bit words, and whether the records fill the .shp exactly.
func (s *shapes) walk() (starts []uint32, sound bool) {
	shp, err := openStream(s.shp.fsys, s.shp.name)
	if err != nil {
		return nil, false
	}
	defer shp.close()
	if s.rows < 0 && s.shpEnd != shp.size || shp.seek(headerSize) != nil {
		return nil, false
	}
	for shp.offset < s.shpEnd && len(starts) < mostAudited {
		starts = append(starts, uint32(shp.offset/2))
		header, err := shp.take(8)
		if err != nil {
			return nil, false
		}
		const typeSize = 4
		length := words(header[4:])
		if length < typeSize || shp.seek(shp.offset+length) != nil {
			return nil, false
		}
	}
	return starts, shp.offset == s.shpEnd
}

// audit counts the entries of the index, and reports whether each is the start of a record of its own.
func (s *shapes) audit(starts []uint32) (listed int, fits bool) {
	if s.indexErr != nil {
		return 0, false
	}
	shx, err := openStream(s.shx.fsys, s.shx.name)
	if err != nil {
		return 0, false
	}
	defer shx.close()
	if shx.seek(headerSize) != nil {
		return 0, false
	}
	seen := make([]bool, len(starts))
	for ; shx.offset < s.shxEnd; listed++ {
		entry, err := shx.take(8)
		if err != nil {
			return 0, false
		}
		i, found := slices.BinarySearch(starts, uint32(words(entry)/2))
		if !found || seen[i] {
			return 0, false
		}
		seen[i] = true
	}
	return listed, true
}
