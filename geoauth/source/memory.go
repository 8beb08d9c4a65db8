package source

import "github.com/geoauth/gisd/geoauth/internal/common/budget"

// A MemoryError refuses work that does not fit [Source.Memory], and says how much it needs.
type MemoryError = budget.Error

func (s *Source) budget() budget.Budget { return budget.Budget{Memory: s.Memory, Dir: s.Store.Dir()} }
