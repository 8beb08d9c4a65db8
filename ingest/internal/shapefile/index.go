package shapefile

import (
	"fmt"
	"slices"
)

// This file decides whether to believe a .shx that does not simply list the records of the .shp in their order.
// Either an editor has moved records and left the old ones in place, or the index is wrong: damaged, stale, or
// that of another file. The .dbf tells which, since old records make the .shp longer than the table.

// mostAudited bounds the records that are audited, and so the time that it takes.
const mostAudited = 1 << 26

// auditedAtOnce is the number of records whose places are held in memory. The index is read once for each such run.
const auditedAtOnce = 1 << 22

// settleIndex drops a wrong index, if the .shp is sound without it. It is called once, at the first disagreement,
// so the records that were read before are the same either way.
func (s *shapes) settleIndex() {
	s.settled = true
	records, listed, fits := s.audit(auditedAtOnce)
	if records < 0 || s.rows >= 0 && records != s.rows {
		return
	}
	switch {
	case !fits || s.rows >= 0 && listed != records:
		s.out.Notice("the .shx does not fit the .shp and was ignored: records were read in the order of the .shp")
		s.shx = nil
		s.indexErr = nil
	case listed < records:
		s.out.Notice("%d records that the .shx does not list were left out; to read them, remove this index", records-listed)
	}
}

// audit counts the records of the .shp, or returns -1 if they do not fill it exactly. It also counts those
// that the index lists, and reports whether each of its entries is the start of a record of its own.
func (s *shapes) audit(atOnce int) (records, listed int64, fits bool) {
	shp, err := openStream(s.shp.files, s.shp.name)
	if err != nil {
		return -1, 0, false
	}
	defer shp.close()
	if s.rows < 0 && s.shpEnd != shp.size || shp.seek(headerSize) != nil {
		return -1, 0, false
	}
	starts := make([]uint32, 0, min(int64(atOnce), shp.size/8))
	for shp.offset < s.shpEnd && records < mostAudited {
		var sound bool
		starts, sound = s.walk(shp, starts[:0])
		if !sound {
			return -1, 0, false
		}
		records += int64(len(starts))
		listed += s.countListed(starts)
	}
	if shp.offset != s.shpEnd {
		return -1, 0, false
	}
	const entrySize = 8
	return records, listed, s.indexErr == nil && listed*entrySize >= s.shxEnd-headerSize
}

// walk fills starts with where the next records start, in 16-bit words.
func (s *shapes) walk(shp *stream, starts []uint32) (_ []uint32, sound bool) {
	for shp.offset < s.shpEnd && len(starts) < cap(starts) {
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
	return starts, true
}

// countListed returns how many of some records, in a row, the index lists at least once.
func (s *shapes) countListed(starts []uint32) (listed int64) {
	if s.indexErr != nil || s.shxEnd > headerSize+8*mostAudited {
		return 0
	}
	shx, err := openStream(s.shx.files, s.shx.name)
	if err != nil {
		return 0
	}
	defer shx.close()
	if shx.seek(headerSize) != nil {
		return 0
	}
	seen := make([]bool, len(starts))
	for shx.offset < s.shxEnd {
		entry, err := shx.take(8)
		if err != nil {
			return 0
		}
		if i, found := slices.BinarySearch(starts, uint32(words(entry)/2)); found && !seen[i] {
			seen[i] = true
			listed++
		}
	}
	return listed
}

// An entry is where a record starts, and the number that it has in the .shp.
type entry struct{ start, number int64 }

// checkOrder refuses an index that steps back in the .shp to a record with a lower number. The numbers and the
// index then give a shape different rows of the table, and nothing says which is right. A record that an editor has
// moved keeps its number, or gets one past the last row. Writers get numbers wrong, so they count for nothing else.
func (s *shapes) checkOrder(next entry) error {
	previous := s.previous
	s.previous = next
	if next.start >= previous.start {
		return nil
	}
	entries := (s.shxEnd - headerSize) / 8
	switch {
	case next.number == previous.number:
		s.out.Notice("the .shx lists records in another order than the .shp, whose numbers do not confirm it: check that shapes have the right attributes")
	case next.number < previous.number && previous.number <= entries:
		return fmt.Errorf("the .shx lists shape %d after shape %d, so it is unclear which row of the table each has: "+
			"remove this index to go by the order of the .shp; or, if a GIS shows the right attributes, rewrite the files: "+
			"ogr2ogr -lco ENCODING=UTF-8 out.shp FILE", next.number, previous.number)
	}
	return nil
}
