package query

import (
	"fmt"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The bounds that make a forged reply cheap to reject. docs/proof.md says why no true reply meets them.
const (
	maxMembers = 64      // of an answer
	maxLinks   = 1 << 20 // bytes of an answer's links
	// Allowance is added to every bound that grows with a size, so that none applies to a small reply.
	Allowance = 1 << 20

	// The bytes of reply that each step of its proof must come with.
	bytesPerHashed   = 16
	bytesPerRepeated = 8
)

// checkSteps refuses a proof that would take more hashing and memory than a true reply of that size.
func checkSteps(nodes []byte, replySize int) error {
	count, err := hashdag.CountSteps(nodes)
	if err != nil {
		return err
	}
	if bytesPerHashed*int64(count.Hashed)+bytesPerRepeated*int64(count.Repeated) > int64(replySize)+Allowance {
		return fmt.Errorf("%w: it has too many steps for a reply of %d bytes", hashdag.ErrMalformed, replySize)
	}
	return nil
}
