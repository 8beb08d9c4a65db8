// Package budget is the memory that a source's work may take. No verifier links it.
package budget

import (
	"fmt"
	"math"

	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/common/resident"
)

const mebibyte, gibibyte = 1 << 20, 1 << 30

// A Budget is a limit on memory, and the place for what does not fit. The zero Budget has no limit.
type Budget struct {
	Memory int64  // bytes of the process's peak, with the collector's slack
	Dir    string // for temporary files
}

// Fits reports whether work of some peak is within the budget.
func (b Budget) Fits(peak int64) bool { return b.Memory == 0 || peak <= b.Memory }

// Require returns an [*Error] unless the peak of what is named fits.
func (b Budget) Require(what string, peak int64) error {
	if b.Fits(peak) {
		return nil
	}
	return &Error{What: what, Need: peak, Have: b.Memory}
}

// Spool returns an empty spool that takes no more than a block of memory, unless the budget has no limit.
func (b Budget) Spool() *spool.Spool {
	if b.Memory == 0 {
		return spool.New(b.Dir, math.MaxInt64)
	}
	return spool.New(b.Dir, 0)
}

// TrimPages keeps the pages of the store that have been read to a part of the budget. Work that reads much of
// it calls this every few features. With less room than the records of one partition take, most reads would fault.
func (b Budget) TrimPages() {
	if b.Memory > 0 {
		resident.Trim(max(b.Memory/8, 32<<20))
	}
}

// DropPages is like TrimPages for work that has done its reading, and now needs the memory itself.
func (b Budget) DropPages() {
	if b.Memory > 0 {
		resident.Trim(b.Memory / 32)
	}
}

// An Error refuses work that cannot be done in pieces, and does not fit.
type Error struct {
	What       string // such as "a road network of 9000000 vertices"
	Need, Have int64  // in bytes; Need is an estimate
}

func (e *Error) Error() string {
	have := fmt.Sprintf("%dMiB", e.Have/mebibyte) // rounded down, so that it never reads as enough
	if e.Have%gibibyte == 0 {
		have = Format(e.Have)
	}
	return fmt.Sprintf("%s needs about %s of memory, and may take %s", e.What, Format(e.Need), have)
}

// Format spells a size as --memory takes it. It rounds up, so that an amount that is needed is enough.
func Format(size int64) string {
	if size >= 10*gibibyte || size%gibibyte == 0 {
		return fmt.Sprintf("%dGiB", (size+gibibyte-1)/gibibyte)
	}
	return fmt.Sprintf("%dMiB", (size+mebibyte-1)/mebibyte)
}
