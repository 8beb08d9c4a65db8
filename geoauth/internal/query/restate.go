package query

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// Restate joins a checked claim's document and proof again. tile is its [Claim.Tile].
func Restate(q *Query, document, tile, note, nodes []byte) []byte {
	answer := slices.Concat(document[:len(document)-1], []byte(`,"proof":{"request":`))
	answer = feature.AppendString(answer, Canonical(q))
	if q.body != nil {
		answer = append(answer, `,"body":`...)
		answer = append(answer, q.body...)
	}
	answer = append(answer, `,"digest":`...)
	answer = feature.AppendString(answer, string(note))
	answer = append(answer, `,"nodes":"`...)
	answer = appendBase64(answer, nodes)
	answer = append(answer, "\"}}\n"...)
	if tile == nil {
		return answer
	}
	layer, _ := cutField(tile, len(layerKey))
	return appendField(nil, layerKey, layer, appendField(nil, answerKey, answer))
}
