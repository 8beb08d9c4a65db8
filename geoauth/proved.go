package geoauth

import (
	"golang.org/x/mod/sumdb/note"

	"github.com/geoauth/gisd/geoauth/internal/query"
)

// evidence is what an answer was verified with.
type evidence struct {
	keys        []PublicKey
	note, nodes []byte
}

// Signed returns the answer's digest as a signed note, and the trusted key that signed it. Any other
// signature, which a mirror is free to add, is left out.
func (a *Answer) Signed() (signed []byte, signer PublicKey) {
	for _, key := range a.evidence.keys {
		opened, err := note.Open(a.evidence.note, note.VerifierList(key.verifier))
		if err != nil {
			continue
		}
		if signed, err := note.Sign(&note.Note{Text: opened.Text, Sigs: opened.Sigs}); err == nil {
			return signed, key
		}
	}
	return nil, PublicKey{}
}

// WithProof returns the answer in a form that [Verify] accepts: a tile, or one line of JSON. It is
// written anew from what was verified, so it has none of the mirror's links, spelling or other signatures.
func (a *Answer) WithProof() []byte {
	signed, _ := a.Signed()
	if signed == nil {
		return nil // no verifier made this Answer
	}
	return query.Restate(a.Query.inner(), a.document, a.Tile, signed, a.evidence.nodes)
}
