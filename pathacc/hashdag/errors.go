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
	// ErrBug means that a walk went wrong on nodes that match their labels. The fault is in the walk, or
	// in the program that wrote the nodes, and not in whoever stored or sent them. After a panic, the
	// error's text ends with the stack.
	ErrBug = errors.New("a bug in this program, or in the one that signed the data")
)

// failure carries an error out of a walk, so that walks need no error paths.
type failure struct{ err error }

func fail(err error) { panic(failure{err}) }

// A crash is a runtime panic in a walk.
type crash struct {
	cause runtime.Error
	stack []byte
}

func (c *crash) Error() string   { return fmt.Sprintf("%v: %v\n%s", ErrBug, c.cause, c.stack) }
func (c *crash) Unwrap() []error { return []error{ErrBug, c.cause} }

// catch runs f and returns what ended it early. A runtime panic becomes a crash, which a caller
// whose nodes are not yet known to match their labels passes to [judge].
func catch(f func()) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.err
		case runtime.Error:
			err = &crash{cause, debug.Stack()}
		default:
			panic(cause)
		}
	}()
	f()
	return nil
}

// judge tells damage from a bug. A damaged segment too can send a walk out of bounds, or off the end
// of a truncated mapping. So a crash stands only if sound, which rehashes what the walk read, holds.
func judge(err error, sound func() bool) error {
	if c, ok := errors.AsType[*crash](err); ok && !sound() {
		return fmt.Errorf("%w: %w", ErrDamaged, c.cause)
	}
	return err
}
