package geoauth

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/mod/sumdb/note"
)

const (
	publicKeyHeading = "gisd-public-key-"
	publicKeyFormat  = "1"
	ed25519Algorithm = 1
	// clockSkew is how far a source's clock may run ahead of a user's.
	clockSkew = 5 * time.Minute
)

// A PublicKey verifies the digests of one source. It is safe for concurrent use. Keep and reuse it:
// it remembers the last few notes that it verified, so most answers cost no signature check.
type PublicKey struct{ *keyState }

type keyState struct {
	text     string
	verifier note.Verifier
	recent   [8]atomic.Pointer[verifiedNote]
	turn     atomic.Uint32 // counts the notes stored, so that each replaces the oldest
}

type verifiedNote struct {
	note   []byte
	digest Digest
}

// ParsePublicKey reads the content of a .pub file, which is the line
//
//	gisd-public-key-1 NAME+HASH+KEY
//
// whose second word is an Ed25519 verifier key of golang.org/x/mod/sumdb/note.
func ParsePublicKey(text string) (PublicKey, error) {
	if strings.Contains(text, "PRIVATE+KEY+") {
		return PublicKey{}, errors.New("this is a private key: keep it secret, and give the .pub file instead")
	}
	words := strings.Fields(strings.TrimPrefix(text, "\ufeff"))
	if len(words) != 2 || !strings.HasPrefix(words[0], publicKeyHeading) {
		return PublicKey{}, errors.New("not a gisd public key: give the .pub file that `gisd keygen` wrote")
	}
	if words[0] != publicKeyHeading+publicKeyFormat {
		return PublicKey{}, fmt.Errorf("a key of the kind %.40q needs a newer gisd", words[0])
	}
	verifier, err := note.NewVerifier(words[1])
	if err != nil {
		return PublicKey{}, fmt.Errorf("the public key is damaged, so copy it again: %w", err)
	}
	// NewVerifier has checked the form NAME+HASH+KEY, where KEY is base64 and begins with the algorithm.
	encoded := strings.SplitN(words[1], "+", 3)[2]
	raw, _ := base64.StdEncoding.DecodeString(encoded)
	if raw[0] != ed25519Algorithm {
		return PublicKey{}, errors.New("the public key is not an Ed25519 key")
	}
	return PublicKey{&keyState{text: words[0] + " " + words[1], verifier: verifier}}, nil
}

// String returns the line that [ParsePublicKey] reads.
func (k PublicKey) String() string {
	if k.keyState == nil {
		return ""
	}
	return k.text
}

func (k *keyState) remembered(signed []byte) *verifiedNote {
	for i := range k.recent {
		if v := k.recent[i].Load(); v != nil && bytes.Equal(v.note, signed) {
			return v
		}
	}
	return nil
}

func (k *keyState) verify(signed []byte) (Digest, error) {
	n, err := note.Open(signed, note.VerifierList(k.verifier))
	if other, ok := errors.AsType[*note.UnverifiedNoteError](err); ok {
		by := other.Note.UnverifiedSigs[0]
		return Digest{}, fmt.Errorf("%w, which calls itself %.80q (%08x): check that you hold this source's public key",
			ErrOtherKey, by.Name, by.Hash)
	}
	if _, ok := errors.AsType[*note.InvalidSignatureError](err); ok {
		return Digest{}, ErrBadSignature
	}
	if err != nil {
		return Digest{}, fmt.Errorf("%w: it is not a signed note", ErrUnknownFormat)
	}
	d, err := parseDigest(n.Text)
	if err != nil {
		return Digest{}, err
	}
	if d.Name != k.verifier.Name() {
		return Digest{}, fmt.Errorf("%w: it names the source %.80q, but the key is of %q", ErrOtherKey, d.Name, k.verifier.Name())
	}
	oldest := k.turn.Add(1) % uint32(len(k.recent))
	k.recent[oldest].Store(&verifiedNote{bytes.Clone(signed), d})
	return d, nil
}
