package source

import (
	"crypto/ed25519"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/mod/sumdb/note"

	"github.com/geoauth/gisd/geoauth"
)

const (
	keyHeading = "gisd-private-key-"
	keyFormat  = "1"
	maxKeyName = 200
)

// A Key signs a source's digests. Printing one shows nothing secret.
type Key struct {
	secret func() string // a function, since fmt prints a string even from an unexported field
	signer note.Signer
	public geoauth.PublicKey
}

// GenerateKey makes a key. The name, such as maps.example.org, appears in every digest.
func GenerateKey(name string) (*Key, error) {
	unfit := func(r rune) bool { return r == '+' || r == ' ' || r == unicode.ReplacementChar || !unicode.IsPrint(r) }
	if name == "" || len(name) > maxKeyName || strings.ContainsFunc(name, unfit) {
		return nil, fmt.Errorf("%.40q cannot name a key: use up to %d bytes without spaces or plus signs, such as maps.example.org", name, maxKeyName)
	}
	secret, _, err := note.GenerateKey(rand.Reader, name)
	if err != nil {
		return nil, err
	}
	return ParseKey(keyHeading + keyFormat + " " + secret)
}

// ParseKey reads the content of a .key file, which is the line
//
//	gisd-private-key-1 PRIVATE+KEY+NAME+HASH+SEED
//
// whose second word is an Ed25519 signer key of golang.org/x/mod/sumdb/note.
func ParseKey(text string) (*Key, error) {
	if _, err := geoauth.ParsePublicKey(text); err == nil {
		return nil, errors.New("this is a public key, which cannot sign: give the .key file instead")
	}
	words := strings.Fields(text)
	if len(words) != 2 || !strings.HasPrefix(words[0], keyHeading) {
		return nil, errors.New("not a gisd private key: give the .key file that `gisd keygen` wrote")
	}
	if words[0] != keyHeading+keyFormat {
		return nil, errors.New("this kind of private key needs a newer gisd")
	}
	damaged := errors.New("the private key is damaged: restore it from a backup")
	signer, err := note.NewSigner(words[1])
	if err != nil {
		return nil, damaged
	}
	// A signer does not give its public key, so derive that from the last field, which NewSigner has checked:
	// one byte that names the algorithm, and then the seed.
	fields := strings.SplitN(words[1], "+", 5)
	seed, _ := base64.StdEncoding.DecodeString(fields[4])
	private := ed25519.NewKeyFromSeed(seed[1:])
	verifier, err := note.NewEd25519VerifierKey(signer.Name(), private.Public().(ed25519.PublicKey))
	if err != nil {
		return nil, damaged
	}
	public, err := geoauth.ParsePublicKey("gisd-public-key-1 " + verifier)
	if err != nil {
		return nil, damaged
	}
	return &Key{func() string { return words[0] + " " + words[1] }, signer, public}, nil
}

// Secret returns the line that [ParseKey] reads.
func (k *Key) Secret() string { return k.secret() }

// Public returns the key that users verify with.
func (k *Key) Public() geoauth.PublicKey { return k.public }

// String returns the key's name.
func (k *Key) String() string { return k.signer.Name() }

// Sign returns d, under the key's name, as a signed note.
func (k *Key) Sign(d geoauth.Digest) ([]byte, error) {
	d.Name = k.signer.Name()
	return note.Sign(&note.Note{Text: d.Text()}, k.signer)
}
