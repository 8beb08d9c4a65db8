package xmldoc

import (
	"bufio"
	"fmt"
	"io"

	"github.com/geoauth/gisd/ingest/internal/report"
)

// maxTagBytes bounds a tag, whose attributes take ten times their text in memory.
const maxTagBytes = 64 << 10

// A budget feeds the decoder, which has no limits of its own, and fails once a feature or a tag is too long.
type budget struct {
	in         *bufio.Reader
	most, left int
	read       int64
	last       byte
	tagEnd     int64 // the offset by which the current tag must end, or 0 outside tags
}

func newBudget(r io.Reader, most int) *budget {
	return &budget{in: bufio.NewReader(r), most: most}
}

func (b *budget) renew() { b.left = b.most }

func (b *budget) exceeded() error {
	return fmt.Errorf("%w: a feature or a text takes more than %d bytes; split it", report.ErrTooLarge, b.most)
}

// startToken looks whether the token at an offset is a tag. The decoder may have read its first byte already.
func (b *budget) startToken(offset int64) {
	ahead, _ := b.in.Peek(2) // the decoder meets any error next
	var start [3]byte
	if offset < b.read {
		start[0] = b.last
		copy(start[1:], ahead)
	} else {
		copy(start[:], ahead)
	}
	b.tagEnd = 0
	if start[0] == '<' && start[1] != '!' {
		b.tagEnd = offset + maxTagBytes
	}
}

func (b *budget) ReadByte() (c byte, err error) {
	b.left--
	if b.left < 0 {
		return 0, b.exceeded()
	}
	b.read++
	if b.read == b.tagEnd {
		return 0, fmt.Errorf("%w: a tag is longer than %d bytes", report.ErrTooLarge, maxTagBytes)
	}
	b.last, err = b.in.ReadByte()
	return b.last, err
}

// Read makes a budget an [io.Reader]. The decoder calls only ReadByte.
func (b *budget) Read(p []byte) (n int, err error) {
	if len(p) == 0 {
		return 0, nil
	}
	p[0], err = b.ReadByte()
	if err != nil {
		return 0, err
	}
	return 1, nil
}
