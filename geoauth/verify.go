package geoauth

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/query"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The reasons for which [Verify] rejects an answer, beside those of [Trust.Open].
var (
	ErrAltered       = errors.New("the answer was altered")
	ErrIncomplete    = errors.New("the answer is incomplete")
	ErrOtherQuestion = errors.New("this is the answer to another question")
)

// An Answer is a verified answer. Everything in it is proved.
type Answer struct {
	Query     *Query
	Digest    Digest
	Features  []feature.Feature
	Result    json.RawMessage // the member "result", if the answer has one
	Tile      []byte          // the plain vector tile, if the question was for one
	Next      string          // the cursor of the next page, or "" on the last
	Missing   string          // "layer", "feature", "metadata", "network", "tileset" or "tile" if it is proved not to exist
	ProofSize int             // in bytes, before base64

	document []byte
}

// JSON returns the answer as the server gave it, without its proof and without
// its links, which are not proved.
func (a *Answer) JSON() []byte { return a.document }

// Verify checks that answer is the correct and complete answer to q, under a
// digest that trust accepts. It is safe on hostile input.
//
// If q is nil, Verify takes the question from the answer itself. The caller
// must then look at [Answer.Query]: a mirror is free to answer any question.
func Verify(answer []byte, q *Query, trust Trust) (*Answer, error) {
	claim, err := query.ReadClaim(answer)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrAltered, err)
	}
	digest, err := trust.Open(claim.Note)
	if err != nil {
		return nil, err
	}
	named, err := ParseQuery(claim.Request, claim.Body)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%w: the request that it names is not valid: %s", ErrAltered, err.Error())
	case q == nil:
		q = named
	case q.String() != named.String():
		return nil, fmt.Errorf("%w: it answers %.200s", ErrOtherQuestion, named)
	case !bytes.Equal(q.Body(), named.Body()):
		return nil, fmt.Errorf("%w: it answers for another body", ErrOtherQuestion)
	}
	if v := q.Version(); v != 0 && v != digest.Version {
		return nil, fmt.Errorf("%w: this page is from version %d, and the pages before it from version %d", ErrOtherQuestion, digest.Version, v)
	}
	outcome, err := claim.Check(q.inner(), digest.Root, digest.Version)
	if errors.Is(err, hashdag.ErrIncomplete) {
		return nil, fmt.Errorf("%w: %w", ErrIncomplete, err)
	} else if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrAltered, err)
	}
	return &Answer{
		Query: q, Digest: digest, Features: claim.Features, Tile: claim.Tile(), Result: claim.Result,
		Next: outcome.Next, Missing: outcome.Missing, ProofSize: len(claim.Nodes), document: claim.Document,
	}, nil
}
