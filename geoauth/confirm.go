package geoauth

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/query"
)

// The reasons for which [Client.Confirm] does not find a saved answer's state in today's history.
var (
	// ErrRewritten means that the source has signed two statements that cannot both be true.
	ErrRewritten = errors.New("the past was rewritten")
	// ErrUnconfirmed means that the two can be neither shown to agree nor to conflict.
	ErrUnconfirmed = errors.New("today's history does not settle it")
)

// A Confirmation holds a saved answer, and today's answer to the same question about the same version.
type Confirmation struct {
	Saved, Today *Answer
	// Whole says that all features of the state are the same. Otherwise the source has indexed the
	// state again since, and only the answers could be compared.
	Whole bool
}

// Confirm verifies a saved reply as of the time at which it was signed, against the question that it names
// itself. It then asks that question about that version, and holds the two answers against each other.
// The Confirmation is there with [ErrRewritten] and [ErrUnconfirmed] too. With the latter it may lack Today.
func (c *Client) Confirm(ctx context.Context, reply []byte) (*Confirmation, error) {
	saved, err := VerifyAnyQuestion(reply, Trust{Keys: c.Trust.Keys, At: claimedIssue(reply)})
	if err != nil {
		return nil, err
	}
	confirmation := &Confirmation{Saved: saved}
	if saved.content == [32]byte{} {
		return confirmation, fmt.Errorf("%w: the answer is from no state of a layer", ErrUnconfirmed)
	}
	version := saved.Digest.Version
	if saved.State != nil {
		version = saved.State.Version
	}
	// An older digest would know nothing of what the saved one says.
	trust := c.Trust
	trust.MinVersion = max(trust.MinVersion, saved.Digest.Version, c.Version())
	again := &Client{Mirrors: c.Mirrors, Trust: trust, HTTP: c.HTTP, MaxBytes: c.MaxBytes, OnFailure: c.OnFailure}
	today, err := again.Ask(ctx, (*Query)(query.AtVersion(saved.Query.inner(), version)))
	if err != nil {
		return confirmation, fmt.Errorf("%w: %w", ErrUnconfirmed, err)
	}
	confirmation.Today = today
	confirmation.Whole = today.content == saved.content
	if today.State == nil {
		return confirmation, fmt.Errorf("%w: %s", ErrUnconfirmed, bytes.Trim(feature.Member(today.document, "detail"), `"`))
	}
	if !sameSpan(saved, *today.State) {
		return confirmation, fmt.Errorf("%w: the state of version %d has another beginning or end today", ErrRewritten, version)
	}
	return confirmation, compareContent(saved, today)
}

// claimedIssue returns when a reply says that its digest was issued, or zero. Verifying reports any fault.
func claimedIssue(reply []byte) time.Time {
	claim, err := query.ReadClaim(reply)
	if err != nil {
		return time.Time{}
	}
	d, _ := UnverifiedDigest(claim.Note)
	return d.Issued
}

// sameSpan reports whether a state is in force for all the time that the saved answer said it was.
func sameSpan(saved *Answer, today State) bool {
	if was := saved.State; was != nil {
		if was.Mark != today.Mark {
			return false
		}
		if was.Until != nil {
			return today.Until != nil && *today.Until == *was.Until
		}
	}
	// It was current under the saved digest.
	d := saved.Digest
	lasted := today.Until == nil || today.Until.Version > d.Version && today.Until.Time.After(d.Issued)
	return lasted && !today.Time.After(d.Issued)
}

// compareContent holds two answers from what should be one state against each other. Background jobs
// change the nodes of a state while it is current, and with them the order of features, the ends of
// pages and the choice among ties. So a difference is a conflict only where it cannot be one of those.
func compareContent(saved, today *Answer) error {
	last := today.Digest.Version // of the state
	if until := today.State.Until; until != nil {
		last = until.Version - 1
	}
	untouched := last <= saved.Digest.Version // no job can have run since the saved answer
	sameFeatures := saved.content == today.content
	// A later page cannot be asked for again, since its cursor belongs to the saved digest.
	laterPage := saved.Query.Version() != 0
	name := query.Name(saved.Query.inner())
	switch {
	case !sameFeatures && untouched:
		return fmt.Errorf("%w: the state has other features today", ErrRewritten)
	case name == "versions":
		return compareVersions(saved, today)
	case sameFeatures && laterPage:
		return nil
	case !laterPage && essence(saved) == essence(today):
		return nil
	case !laterPage && untouched, !laterPage && saved.Next == "" && today.Next == "" && slices.Contains(unambiguous, name):
		return fmt.Errorf("%w: the same question has another answer today", ErrRewritten)
	case sameFeatures && isBehind(saved):
		return nil
	case name == "tile" && saved.Missing == "" && !isBehind(saved):
		return fmt.Errorf("%w: the state has another tile today", ErrRewritten)
	}
	return fmt.Errorf("%w: the answer differs, but background work on the state since may be the cause", ErrUnconfirmed)
}

// compareVersions requires two lists to agree on the versions that both span. Trimming shortens the later one.
func compareVersions(saved, today *Answer) error {
	was, err := readResult[VersionsResult](saved)
	if err != nil {
		return err
	}
	is, err := readResult[VersionsResult](today)
	if err != nil {
		return err
	}
	start := slices.IndexFunc(is.Versions, func(m Mark) bool { return len(was.Versions) > 0 && m.Version <= was.Versions[0].Version })
	if start < 0 {
		return fmt.Errorf("%w: today's first page of versions does not reach the saved one", ErrUnconfirmed)
	}
	both := min(len(was.Versions), len(is.Versions)-start)
	if !slices.Equal(was.Versions[:both], is.Versions[start:start+both]) {
		return fmt.Errorf("%w: other versions are listed today", ErrRewritten)
	}
	return nil
}

// unambiguous lists the queries whose whole answer follows from the features alone, but for its order.
var unambiguous = []string{"item", "items", "locate", "envelopes", "intersects", "count", "connected", "triconnected"}

// isBehind reports whether an answer came from tiles that were still to be redrawn.
func isBehind(a *Answer) bool { return string(feature.Member(a.Result, "current")) == "false" }

// essence is what an answer says, without its order, its cursor, and the version that its tiles show.
func essence(a *Answer) string {
	parts := [][]byte{a.Tile}
	for _, f := range a.Features {
		parts = append(parts, f.AppendJSON(nil))
	}
	addMembers := func(object []byte, except ...string) {
		for name, value := range feature.Members(object) {
			if !slices.Contains(except, string(name[1:len(name)-1])) {
				parts = append(parts, slices.Concat(name, value))
			}
		}
	}
	addMembers(a.document, "features", "result", "state")
	if a.Result != nil {
		addMembers(a.Result, "next", "current", "version")
	}
	slices.SortFunc(parts, bytes.Compare)
	return string(bytes.Join(parts, []byte("\n")))
}
