package report

import "fmt"

// Memory is the most bytes that a reading may take at its peak, or 0 for no limit. It is shared out so:
// a tenth for the features that are done, up to two fifths for what a format gathers, and the rest for one
// feature, the program itself and the collector's slack.
type Memory int64

// ErrMemory is wrapped by the errors of [Memory.Require].
var ErrMemory = fmt.Errorf("%w", ErrTooLarge)

// featureShare is how many times its size in the file a feature may take at its peak. It is held as it was read,
// as positions before and after they are placed, and as JSON, which is several times as long as binary numbers.
const featureShare = 32

// FeatureBytes lowers a limit on the size of one feature to what fits.
func (m Memory) FeatureBytes(limit int) int {
	if m == 0 {
		return limit
	}
	return int(max(1, min(int64(limit), int64(m)/featureShare)))
}

// Fits reports whether a peak is within the limit.
func (m Memory) Fits(need int64) bool { return m == 0 || need <= int64(m) }

// Require refuses what is named unless its peak fits. otherwise is the way out that needs no more memory.
func (m Memory) Require(what string, need int64, otherwise string) error {
	if m.Fits(need) {
		return nil
	}
	return fmt.Errorf("%w: %s %s; raise --memory, or %s", ErrMemory, what, m.shortOf(need), otherwise)
}

// shortOf gives no figure that is just past the limit, since that is often only where counting stopped.
func (m Memory) shortOf(need int64) string {
	const mebibyte = 1 << 20
	if need < int64(m+m/16) {
		return fmt.Sprintf("needs more memory than the %dMiB that it may take", m/mebibyte)
	}
	return fmt.Sprintf("needs about %dMiB of memory, and may take %dMiB", (need+mebibyte-1)/mebibyte, m/mebibyte)
}

// An OversizeError refuses a feature that is larger than a parser may hold.
type OversizeError struct {
	Err error // it wraps ErrTooLarge
	// Size returns the feature's size, or any number above most. It may read on in the file.
	Size func(most int64) int64
}

// Oversize returns an [*OversizeError] for a feature whose size is known.
func Oversize(size int64, err error) error {
	return &OversizeError{err, func(int64) int64 { return size }}
}

func (e *OversizeError) Error() string { return e.Err.Error() }
func (e *OversizeError) Unwrap() error { return e.Err }

// Advice says what memory would read the feature, to be added to the error. limit is as for [Memory.FeatureBytes].
func (e *OversizeError) Advice(m Memory, limit int) string {
	if m.FeatureBytes(limit) == limit {
		return ""
	}
	size := e.Size(int64(limit))
	if size > int64(limit) {
		return fmt.Sprintf(". Whatever --memory allows, the limit is %d bytes", limit)
	}
	return ". Else raise --memory: it " + m.shortOf(size*featureShare)
}
