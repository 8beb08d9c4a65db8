package hashdag

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
)

var (
	// ErrMalformed means that a proof cannot be decoded, or holds more than
	// the walk needs.
	ErrMalformed = errors.New("the proof is malformed")
	// ErrMismatch means that a proof and the payloads beside it do not hash to
	// the trusted label.
	ErrMismatch = errors.New("the proof does not hash to the signed label")
	// ErrIncomplete means that the walk needs something that the proof leaves out.
	ErrIncomplete = errors.New("the proof leaves out a part that the query needs")
	// ErrDamaged means that stored nodes are not what their writer made.
	ErrDamaged = errors.New("the stored data is damaged")
)

// failure carries an error out of a walk, so that walks need no error paths.
type failure struct{ err error }

func fail(err error) { panic(failure{err}) }

// catch runs f and returns what ended it early. A damaged segment can send a
// walk out of bounds, or off the end of a truncated mapping; that too is an error.
func catch(f func()) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.err
		case runtime.Error:
			err = fmt.Errorf("%w: %w", ErrDamaged, cause)
		default:
			panic(cause)
		}
	}()
	f()
	return nil
}
