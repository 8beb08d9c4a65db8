package xmldoc

import (
	"bufio"
	"bytes"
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
	renewedAt  int64
	feature    string // the name of the feature's element, or "" outside one
	last       byte
	tagEnd     int64 // the offset by which the current tag must end, or 0 outside tags
}

func newBudget(r io.Reader, most int) *budget {
	return &budget{in: bufio.NewReader(r), most: most}
}

func (b *budget) renew() {
	b.left = b.most
	b.renewedAt = b.read
}

func (b *budget) exceeded() error {
	return &report.OversizeError{
		Err:  fmt.Errorf("%w: a feature or a text takes more than %d bytes; split it", report.ErrTooLarge, b.most),
		Size: b.measure,
	}
}

// measure reads on to the end of the feature, or outside one to the next end tag, and returns about what it would have been charged.
func (b *budget) measure(most int64) int64 {
	const chargePerByte = 3 // for the text and the positions that it spells
	start := b.renewedAt
	for ; b.read-start <= most; b.read++ {
		c, err := b.in.ReadByte()
		if err != nil {
			break
		}
		if c != '<' {
			continue
		}
		ahead, _ := b.in.Peek(64) // it may be shorter
		tag, _, _ := bytes.Cut(ahead, []byte(">"))
		if bytes.HasPrefix(tag, []byte("/")) && bytes.HasSuffix(bytes.TrimSpace(tag), []byte(b.feature)) {
			break
		}
	}
	length := b.read - start
	return max(min(chargePerByte*length, max(length, most)), int64(b.most-b.left))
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
