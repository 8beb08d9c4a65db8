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
	// ErrNoProof is for what is JSON or a tile and has no proof, such as [Answer.JSON]. Since a mirror
	// may have removed the proof, such an error matches [ErrAltered] too.
	ErrNoProof = query.ErrNoProof
)

// ErrBug means that the verifier failed on data that the source did sign. That is no verdict on the
// answer or on its mirror. After a panic, the error's text ends with the stack.
var ErrBug = hashdag.ErrBug

type noProofError struct{}

func (noProofError) Error() string   { return ErrNoProof.Error() }
func (noProofError) Unwrap() []error { return []error{ErrNoProof, ErrAltered} }

// An Answer is a verified answer. Everything in it is proved.
type Answer struct {
	Query     *Query
	Digest    Digest
	State     *State // the one that answered, if the question has asOf or version and that state is kept
	Features  []feature.Feature
	Result    json.RawMessage // the member "result", if the answer has one
	Tile      []byte          // the plain vector tile, if the question was for one
	Next      string          // the cursor of the next page, or "" on the last
	Missing   string          // "layer", "feature", "metadata", "history", "network", "profile", "road", "tileset" or "tile" if it is proved not to exist
	ProofSize int             // in bytes, before base64

	document []byte
	evidence evidence
	content  [32]byte // the fingerprint of the state's features
}

// JSON returns the answer as the server gave it, without its proof and without
// its links, which are not proved.
func (a *Answer) JSON() []byte { return a.document }

// Verify checks that answer is the correct and complete answer to q, under a
// digest that trust accepts. It is safe on hostile input.
//
// A nil q is deprecated. It has the effect of [VerifyAnyQuestion].
func Verify(answer []byte, q *Query, trust Trust) (*Answer, error) {
	if q == nil {
		return VerifyAnyQuestion(answer, trust)
	}
	if err := query.Check(q.inner()); err != nil {
		return nil, err
	}
	return verify(answer, q, trust)
}

// VerifyAnyQuestion is like [Verify], but takes the question from the answer itself. The caller
// must then look at [Answer.Query]: a mirror is free to answer any question.
func VerifyAnyQuestion(answer []byte, trust Trust) (*Answer, error) {
	return verify(answer, nil, trust)
}

func verify(answer []byte, q *Query, trust Trust) (*Answer, error) {
	claim, err := query.ReadClaim(answer)
	if errors.Is(err, ErrNoProof) {
		return nil, noProofError{}
	} else if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrAltered, err)
	}
	digest, err := trust.Open(claim.Note)
	if err != nil {
		return nil, err
	}
	q, err = questionOf(claim, q)
	if err != nil {
		return nil, err
	}
	if v := q.Version(); v != 0 && v != digest.Version {
		return nil, fmt.Errorf("%w: this page is from version %d, and the pages before it from version %d", ErrOtherQuestion, digest.Version, v)
	}
	if err := query.CheckKnown(q.inner(), digest.Version, digest.Issued); err != nil {
		return nil, fmt.Errorf("%w: %s", ErrTooOld, err.Error())
	}
	outcome, err := claim.Check(q.inner(), digest.Root, digest.Version)
	if err != nil {
		return nil, verdict(err)
	}
	return &Answer{
		State: stateOf(outcome.State), content: outcome.Fingerprint,
		Query: q, Digest: digest, Features: claim.Features, Tile: claim.Tile(), Result: claim.Result,
		Next: outcome.Next, Missing: outcome.Missing, ProofSize: len(claim.Nodes), document: claim.Document,
		evidence: evidence{trust.Keys, claim.Note, claim.Nodes},
	}, nil
}

// questionOf returns the question that a claim names, which must be the one asked unless that is nil.
func questionOf(claim *query.Claim, asked *Query) (*Query, error) {
	var request string
	if asked != nil {
		request = asked.String()
		if len(claim.Body) > len(asked.Body())+query.Allowance {
			return nil, fmt.Errorf("%w: it answers for another body", ErrOtherQuestion)
		}
	}
	// Escapes can triple a request's length. Parsing takes more memory than the text, so nothing longer is read.
	if len(claim.Request) > 3*len(request)+query.Allowance {
		return nil, fmt.Errorf("%w: the request that it names is too long", ErrAltered)
	}
	named, err := ParseQuery(claim.Request, claim.Body)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%w: the request that it names is not valid: %s", ErrAltered, err.Error())
	case asked == nil:
		return named, nil
	case request != named.String():
		return nil, fmt.Errorf("%w: it answers %.200s", ErrOtherQuestion, named)
	case !bytes.Equal(asked.Body(), named.Body()):
		return nil, fmt.Errorf("%w: it answers for another body", ErrOtherQuestion)
	}
	return asked, nil
}

// verdict says whose fault it is that a claim failed its check.
func verdict(err error) error {
	switch {
	case errors.Is(err, ErrBug):
		return err
	case errors.Is(err, hashdag.ErrDamaged): // a walk reads only what has hashed to the signed root
		return fmt.Errorf("%w: a signed node cannot be read (%s)", ErrBug, err.Error())
	case errors.Is(err, hashdag.ErrIncomplete):
		return fmt.Errorf("%w: %w", ErrIncomplete, err)
	}
	return fmt.Errorf("%w: %w", ErrAltered, err)
}
