package source

import (
	"cmp"
	"fmt"
	"math"
	"regexp"

	"github.com/dustin/go-humanize"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/internal/common/budget"
)

// MinMemory is the least memory in which a source can do useful work.
const MinMemory = 128 << 20

// A MemoryError refuses work that does not fit [Source.Memory], and says how much it needs.
type MemoryError = budget.Error

// sizePattern leaves out commas, which could mark decimals or thousands.
var sizePattern = regexp.MustCompile(`(?i)^\d+(\.\d+)? ?[kmgt]?(i?b|i)?$`)

// ParseMemory reads a size such as "1GiB", "1.5GB" or "512M". An error is a [*geoauth.ParamError].
func ParseMemory(text string) (int64, error) {
	size, err := humanize.ParseBytes(text)
	if err != nil || !sizePattern.MatchString(text) || size > math.MaxInt64/16 {
		return 0, &geoauth.ParamError{Name: "memory", Reason: fmt.Sprintf("is %.40q: give a size such as 1GiB, 1.5GB or 512MiB", text)}
	}
	if size < MinMemory {
		return 0, &geoauth.ParamError{Name: "memory", Reason: fmt.Sprintf("is %.40q: give at least %s, with its unit", text, budget.Format(MinMemory))}
	}
	return int64(size), nil
}

func (s *Source) budget() budget.Budget { return s.budgetFor(Options{}) }

func (s *Source) budgetFor(o Options) budget.Budget {
	return budget.Budget{Memory: cmp.Or(o.Memory, s.Memory), Dir: s.Store.Dir()}
}

// HeapLimit returns what to give [runtime/debug.SetMemoryLimit], for the process to stay within memory.
// Without that the collector lets the heap grow to twice what is in use. The rest is for the program's own pages.
func HeapLimit(memory int64) int64 { return memory - memory/16 - 24<<20 }
