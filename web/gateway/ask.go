package gateway

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/web/internal/api"
)

// ask returns a verified answer. Data enters the gateway only here and in askFor.
func (g *gateway) ask(ctx context.Context, q *geoauth.Query) (*geoauth.Answer, error) {
	answer, err := g.client.Ask(ctx, q)
	if err != nil {
		return nil, failure(ctx, q, err)
	}
	return answer, g.state.raise(answer)
}

// askFor asks a typed question. What is proved not to exist gives a [*geoauth.MissingError].
func askFor[R any](ctx context.Context, g *gateway, question geoauth.Question[R]) (*geoauth.AnswerOf[R], error) {
	q, err := geoauth.NewQuery(question)
	if err != nil {
		return nil, err
	}
	answer, err := geoauth.Ask(ctx, g.client, question)
	if missing, ok := errors.AsType[*geoauth.MissingError](err); ok {
		return nil, cmp.Or(g.state.raise(missing.Answer), err)
	}
	if err != nil {
		return nil, failure(ctx, q, err)
	}
	return answer, g.state.raise(answer.Answer)
}

// askExplained is ask for a client's own question. If mirrors refuse it and verified metadata shows why,
// the fault is the client's.
func (g *gateway) askExplained(ctx context.Context, q *geoauth.Query) (*geoauth.Answer, error) {
	answer, err := g.ask(ctx, q)
	if failed, ok := errors.AsType[*noAnswer](err); ok && failed.refused && q.Layer() != "" {
		if m, unknown := askFor(ctx, g, metadataFor(q)); unknown == nil {
			return nil, cmp.Or(q.CheckFields(m.Result), err)
		}
		return nil, cmp.Or(g.explainFuture(ctx, q), err)
	}
	return answer, err
}

func (g *gateway) logFailure(mirror string, q *geoauth.Query, err error) {
	message := "a mirror's answer was rejected"
	if errors.Is(err, geoauth.ErrUnreachable) {
		message = "a mirror was not reached"
	} else if errors.As(err, new(*geoauth.ServerError)) {
		message = "a mirror refused a question"
	}
	address, _ := url.Parse(mirror) // New has checked it
	g.Log.Warn(message, "mirror", address.Redacted(), "request", fmt.Sprintf("%.300s", q), "error", err)
}

// A noAnswer means that no mirror's answer holds. It does not wrap their errors, which may quote them.
type noAnswer struct {
	reasons []string
	refused bool // by a mirror that could be reached
}

func (e *noAnswer) Error() string {
	return "no mirror gave an answer that verifies: " + strings.Join(e.reasons, "; ") + ". The gateway's log has each mirror's failure"
}

// verdicts are the errors whose own text, which is fixed, is given to clients.
var verdicts = []error{
	geoauth.ErrUnreachable, geoauth.ErrAltered, geoauth.ErrIncomplete, geoauth.ErrOtherQuestion, geoauth.ErrOtherKey,
	geoauth.ErrBadSignature, geoauth.ErrExpired, geoauth.ErrTooOld, geoauth.ErrFuture, geoauth.ErrRolledBack, geoauth.ErrUnknownFormat,
}

// failure puts an error of the client in the gateway's own words.
func failure(ctx context.Context, q *geoauth.Query, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if errors.Is(err, geoauth.ErrBug) {
		return err
	}
	e := &noAnswer{refused: errors.As(err, new(*geoauth.ServerError)) && !errors.Is(err, geoauth.ErrUnreachable)}
	for _, verdict := range verdicts {
		if errors.Is(err, verdict) {
			e.reasons = append(e.reasons, verdict.Error())
		}
	}
	switch {
	case e.refused && q.Version() != 0:
		e.reasons = append(e.reasons, "a mirror refused this page, whose version it may no longer hold, so start again without the cursor")
	case e.refused:
		e.reasons = append(e.reasons, "a mirror refused the question, which may take too much work")
	case e.reasons == nil:
		e.reasons = []string{"the reply was too large, so ask for a smaller limit"}
	}
	return e
}

// problem returns the reply that err calls for.
func (g *gateway) problem(r *http.Request, err error) api.Problem {
	if p, ok := api.RequestFault(err); ok {
		return p
	}
	if failed, ok := errors.AsType[*noAnswer](err); ok {
		return api.Problem{Status: http.StatusBadGateway, Detail: failed.Error()}
	}
	if missing, ok := errors.AsType[*geoauth.MissingError](err); ok {
		var proved api.Problem
		_ = json.Unmarshal(missing.Answer.JSON(), &proved) // the verifier wrote it
		return proved
	}
	if errors.Is(err, geoauth.ErrNoRoute) {
		return api.NoRoute(r.URL.EscapedPath())
	}
	g.Log.Error("request failed", "method", r.Method, "path", r.URL.EscapedPath(), "error", err)
	return api.Problem{Status: http.StatusInternalServerError, Detail: "the gateway failed; its log has the cause"}
}
