package query

import (
	"encoding/base64"
	"encoding/binary"
	"math"

	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/layer"
)

// formatCursor writes, in unpadded base64url, the byte 1; the uvarints version,
// run, stage, list and place; and the key.
func formatCursor(version uint64, c layer.Cursor) string {
	b := binary.AppendUvarint([]byte{cursorFormat}, version)
	for _, v := range [4]int{c.Run, c.Stage, c.Mark.List, c.Mark.Place} {
		b = binary.AppendUvarint(b, uint64(v))
	}
	return base64.RawURLEncoding.EncodeToString(append(b, c.Key...))
}

func parseCursor(q *Query, text string) error {
	b, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || len(b) == 0 {
		return errForm
	}
	b = b[1:]
	var v [5]uint64
	for i := range v {
		var n int
		if v[i], n = binary.Uvarint(b); n <= 0 || v[i] >= 1<<53 || i > 0 && v[i] > math.MaxInt32 {
			return errForm
		}
		b = b[n:]
	}
	q.version = v[0]
	q.cursor = layer.Cursor{Run: int(v[1]), Stage: int(v[2]), Mark: ortho.Mark{List: int(v[3]), Place: int(v[4])}, Key: b}
	if q.version == 0 || formatCursor(q.version, q.cursor) != text {
		return errForm
	}
	return nil
}
