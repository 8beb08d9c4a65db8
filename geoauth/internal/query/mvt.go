package query

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
)

// The parts of a tile's protocol buffer. The answer is field 16 of the layer, which the format keeps
// for extensions. It is not beside the layer, because GDAL would then not recognise a small tile.
const (
	layerKey    = "\x1a"
	layerStart  = "\x78\x02\x0a" // version 2, and the key of the name
	layerExtent = "\x28\x80\x20"
	contentKeys = "\x12\x1a\x22"
	answerKey   = "\x82\x01"
)

// appendTile appends a tile of one layer, with the answer in it unless that is nil. It copies the
// answer first, which may therefore lie where the tile will.
func appendTile(dst []byte, layer string, content, answer []byte) []byte {
	head := appendField(nil, layerStart, []byte(layer))
	head = append(head, layerExtent...)
	var tail []byte
	if answer != nil {
		tail = appendField(nil, answerKey, answer)
	}
	return appendField(dst, layerKey, head, content, tail)
}

// appendField appends a key, the length of a value, and the value's pieces.
func appendField(dst []byte, key string, pieces ...[]byte) []byte {
	size := 0
	for _, piece := range pieces {
		size += len(piece)
	}
	dst = append(dst, key...)
	dst = binary.AppendUvarint(dst, uint64(size))
	for _, piece := range pieces {
		dst = append(dst, piece...)
	}
	return dst
}

// cutField undoes appendField, without looking at the key. It returns nothing if b is cut short.
func cutField(b []byte, keyLength int) (value, rest []byte) {
	b = b[min(keyLength, len(b)):]
	size, n := binary.Uvarint(b)
	if n <= 0 || size > uint64(len(b)-n) {
		return nil, nil
	}
	b = b[n:]
	return b[:size], b[size:]
}

// A tileClaim is what a reply that is a tile holds beside its answer.
type tileClaim struct {
	layer   string
	content []byte
}

// readTile takes a tile apart. Only what appendTile wrote is accepted, so no other byte can ride along.
func readTile(reply []byte) (t *tileClaim, answer []byte, err error) {
	body, _ := cutField(reply, len(layerKey))
	name, rest := cutField(body, len(layerStart))
	rest = bytes.TrimPrefix(rest, []byte(layerExtent))
	content := rest
	for len(rest) > 0 && strings.IndexByte(contentKeys, rest[0]) >= 0 {
		_, rest = cutField(rest, 1)
	}
	t = &tileClaim{string(name), content[:len(content)-len(rest)]}
	if len(rest) == 0 && bytes.Equal(reply, appendTile(nil, t.layer, t.content, nil)) {
		return nil, nil, ErrNoProof
	}
	answer, _ = cutField(rest, len(answerKey))
	if answer == nil || !bytes.Equal(reply, appendTile(nil, t.layer, t.content, answer)) {
		return nil, nil, errors.New("it is not a whole vector tile with a proof in it")
	}
	return t, answer, nil
}

// Tile returns the tile without its answer, or nil if the claim is not a tile.
func (c *Claim) Tile() []byte {
	if c.tile == nil {
		return nil
	}
	return appendTile(nil, c.tile.layer, c.tile.content, nil)
}
