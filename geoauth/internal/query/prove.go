package query

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/asm/base64"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Signed is one version as a mirror holds it.
type Signed struct {
	Space     *hashdag.Space
	Directory hashdag.Ref
	Version   uint64
	Issued    time.Time
	Note      []byte
}

var proofBuffers = sync.Pool{New: func() any { return new([]byte) }}

// Prove appends the answer to q, with its proof. links may be nil.
func Prove(dst []byte, q *Query, s Signed, links Links) ([]byte, Outcome, error) {
	if err := Check(q); err != nil {
		return dst, Outcome{}, err
	}
	if version := Version(q); version != 0 && version != s.Version {
		return dst, Outcome{}, fmt.Errorf("the cursor belongs to version %d, not %d", version, s.Version)
	}
	if err := CheckKnown(q, s.Version, s.Issued); err != nil {
		return dst, Outcome{}, err
	}
	w := newWalk(dst, q, s.Version, links)
	defer w.release()
	buffer := proofBuffers.Get().(*[]byte)
	defer proofBuffers.Put(buffer)
	proof, err := s.Space.Prove((*buffer)[:0], s.Directory, w.run)
	if err != nil {
		return dst, Outcome{}, err
	}
	*buffer = proof
	w.out.Pin()
	w.writeLinks()
	w.out.Pin()
	w.writeProof(s.Note, proof)
	w.out.EndObject()
	reply := append(w.out.Bytes(), '\n')
	if w.ContentType == vectorTile {
		reply = appendTile(reply[:len(dst)], w.layerName(), w.content, reply[len(dst):])
	}
	return reply, w.Outcome, nil
}

// writeLinks writes the one member that nothing proves.
func (w *walk) writeLinks() {
	if w.links == nil || w.Missing != "" || w.ContentType == vectorTile {
		return
	}
	name := "links"
	if w.q.endpoint == tileJSONEndpoint {
		name = "tiles"
	}
	w.out.Name(name).Append(func(dst []byte) []byte { return w.links(dst, "", w.Next) })
}

// writeProof writes the question first and the long text last, for people who read the answer.
func (w *walk) writeProof(note, nodes []byte) {
	w.out.Name("proof").BeginObject()
	w.out.Name("request").String(w.q.request)
	w.out.Pin()
	if w.q.body != nil {
		w.out.Name("body").Raw(w.q.body)
	}
	w.out.Name("digest").String(string(note))
	w.out.Name("nodes").Append(func(dst []byte) []byte {
		dst = appendBase64(append(dst, '"'), nodes)
		return append(dst, '"')
	})
	w.out.EndObject()
}

// appendBase64 uses vector instructions: the standard encoder takes a fifth as long as the proof itself.
func appendBase64(dst, src []byte) []byte {
	size := base64.StdEncoding.EncodedLen(len(src))
	dst = slices.Grow(dst, size)
	base64.StdEncoding.Encode(dst[len(dst):len(dst)+size], src)
	return dst[:len(dst)+size]
}
