package geoauth

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
)

// An AnswerOf is a verified answer with a result of type R. What it is about exists: otherwise there is
// a [*MissingError] in its place. In R, a member that an answer may lack is a pointer or a slice.
type AnswerOf[R any] struct {
	*Answer
	Result R
}

// NoResult is the result of a question whose features are its whole answer.
type NoResult struct{}

// An ID is a feature's id, as the feature's method Key gives it. The ids 7 and "7" are the same.
type ID string

// UnmarshalJSON reads a string or a number.
func (id *ID) UnmarshalJSON(text []byte) error {
	if len(text) > 0 && text[0] == '"' {
		return json.Unmarshal(text, (*string)(id))
	}
	return json.Unmarshal(text, (*json.Number)(id))
}

// A MissingError is the proof that what a question is about does not exist. It is an error so that a
// misspelled layer cannot pass for "no features here" or "not connected".
type MissingError struct {
	Answer *Answer // verified; [Answer.Missing] says what does not exist
}

func (e *MissingError) Error() string {
	if e.Answer.Missing == "history" {
		return fmt.Sprintf("version %d keeps no such history: %.200s", e.Answer.Digest.Version, e.Answer.Query)
	}
	version := e.Answer.Digest.Version
	if e.Answer.State != nil {
		version = e.Answer.State.Version
	}
	return fmt.Sprintf("version %d has no such %s: %.200s", version, e.Answer.Missing, e.Answer.Query)
}

// Ask is [Client.Ask] for a typed question. If the answer comes in pages, it returns one: see [Pages].
func Ask[R any](ctx context.Context, c *Client, question Question[R]) (*AnswerOf[R], error) {
	r := question.request()
	q, err := r.query()
	if err != nil {
		return nil, err
	}
	answer, err := c.Ask(ctx, q)
	if err != nil {
		return nil, err
	}
	return r.typed(answer)
}

// Pages is [Client.Pages] for a typed question. It ends after an error.
func Pages[R any](ctx context.Context, c *Client, question Question[R]) iter.Seq2[*AnswerOf[R], error] {
	r := question.request()
	q, err := r.query()
	return func(yield func(*AnswerOf[R], error) bool) {
		if err != nil {
			yield(nil, err)
			return
		}
		for answer, err := range c.Pages(ctx, q) {
			var page *AnswerOf[R]
			if err == nil {
				page, err = r.typed(answer)
			}
			if !yield(page, err) || err != nil {
				return
			}
		}
	}
}

// VerifyAnswer is [Verify] for a typed question. It is for an answer that was saved, or fetched by other
// means than a [Client].
func VerifyAnswer[R any](answer []byte, question Question[R], trust Trust) (*AnswerOf[R], error) {
	r := question.request()
	q, err := r.query()
	if err != nil {
		return nil, err
	}
	verified, err := Verify(answer, q, trust)
	if err != nil {
		return nil, err
	}
	return r.typed(verified)
}
