package layer

import "fmt"

// An InputError is a fault in a feature that was to be signed. Only builders return one. It is declared here
// because the package source exports it by alias, which makes this import path part of the released API.
type InputError struct {
	Index int // from 0, or -1 for an id that is deleted
	ID    string
	Err   error
}

func (e *InputError) Error() string {
	if e.Index < 0 {
		return fmt.Sprintf("id %.80q: %v", e.ID, e.Err)
	}
	return fmt.Sprintf("feature %d (id %.80q): %v", e.Index+1, e.ID, e.Err)
}

func (e *InputError) Unwrap() error { return e.Err }
