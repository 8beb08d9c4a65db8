package hashdag

import (
	"bytes"
	"errors"
	"strings"
	"testing"
)

// A step of two or three bytes costs a verifier dozens, before the root is known.
func TestAProofOfTooManyStepsIsRefused(t *testing.T) {
	proof := append([]byte{proofVersion, 0, stepNode, 32, 0}, bytes.Repeat([]byte{stepAgain, 0}, maxSteps)...)
	err := Verify(Label{}, proof, nil, func(*Reader, Ref) { t.Error("the walk ran") })
	if !errors.Is(err, ErrMalformed) || !strings.Contains(err.Error(), "steps") {
		t.Errorf("got %v", err)
	}
}
