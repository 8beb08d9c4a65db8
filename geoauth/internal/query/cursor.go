package query

import (
	"encoding/base64"
	"encoding/binary"
	"math"

	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/layer"
)

const cursorFormat = 1

// A cursor is where a page starts. The zero cursor is the first page, of any version.
type cursor struct {
	version uint64
	layer.Cursor
}

// String writes, in unpadded base64url, the byte 1; the uvarints version, run, stage, list and place; and the key.
func (c *cursor) String() string {
	if c.version == 0 {
		return ""
	}
	b := binary.AppendUvarint([]byte{cursorFormat}, c.version)
	for _, v := range [4]int{c.Run, c.Stage, c.Mark.List, c.Mark.Place} {
		b = binary.AppendUvarint(b, uint64(v))
	}
	return base64.RawURLEncoding.EncodeToString(append(b, c.Key...))
}

// parse accepts only what String writes.
func (c *cursor) parse(text string) error {
	b, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || len(b) == 0 {
		return errForm
	}
	b = b[1:]
	// next gives 0 for a number that is too large or cut short. Its spelling then differs.
	next := func(most uint64) uint64 {
		v, n := binary.Uvarint(b)
		if n <= 0 || v > most {
			return 0
		}
		b = b[n:]
		return v
	}
	c.version = next(1<<53 - 1)
	c.Run = int(next(math.MaxInt32))
	c.Stage = int(next(math.MaxInt32))
	c.Mark = ortho.Mark{List: int(next(math.MaxInt32)), Place: int(next(math.MaxInt32))}
	c.Key = b
	if c.String() != text {
		return errForm
	}
	return nil
}
