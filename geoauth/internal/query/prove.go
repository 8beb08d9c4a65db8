package query

import (
	"fmt"
	"slices"
	"sync"

	"github.com/segmentio/asm/base64"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Signed is one version as a mirror holds it.
type Signed struct {
	Space     *hashdag.Space
	Directory hashdag.Ref
	Version   uint64
	Note      []byte
}

var proofBuffers = sync.Pool{New: func() any { return new([]byte) }}

// Prove appends the answer to q, with its proof. links may be nil.
func Prove(dst []byte, q *Query, s Signed, links Links) ([]byte, Outcome, error) {
	if q.version != 0 && q.version != s.Version {
		return dst, Outcome{}, fmt.Errorf("the cursor belongs to version %d, not %d", q.version, s.Version)
	}
	w := walk{q: q, version: s.Version, links: links, out: append(dst, '{')}
	buffer := proofBuffers.Get().(*[]byte)
	defer proofBuffers.Put(buffer)
	proof, err := s.Space.Prove((*buffer)[:0], s.Directory, w.run)
	if err != nil {
		return dst, Outcome{}, err
	}
	start := len(dst)
	*buffer, dst = proof, w.out
	switch {
	case links == nil, w.Missing != "", q.route == tileRoute:
	case q.route == tilesetRoute:
		dst = append(links(append(dst, `"tiles":`...), "", ""), ',')
	default:
		dst = append(links(append(dst, `"links":`...), "", w.Next), ',')
	}
	dst = feature.AppendString(append(dst, `"proof":{"request":`...), q.request)
	if q.body != nil {
		dst = append(append(dst, `,"body":`...), q.body...)
	}
	dst = feature.AppendString(append(dst, `,"digest":`...), string(s.Note))
	dst = appendBase64(append(dst, `,"nodes":"`...), proof)
	if dst = append(dst, "\"}}\n"...); w.ContentType == vectorTile {
		dst = appendTile(dst[:start], q.layer, w.content, dst[start:])
	}
	return dst, w.Outcome, nil
}

// appendBase64 uses vector instructions: the standard encoder takes a fifth as long as the proof itself.
func appendBase64(dst, src []byte) []byte {
	size := base64.StdEncoding.EncodedLen(len(src))
	dst = slices.Grow(dst, size)
	base64.StdEncoding.Encode(dst[len(dst):len(dst)+size], src)
	return dst[:len(dst)+size]
}
