package geoauth

import (
	"errors"
	"fmt"
	"time"
)

// Trust says which digests a user accepts.
type Trust struct {
	Keys       []PublicKey   // a signature by any of them will do, which lets a source change its key
	MaxAge     time.Duration // if not zero, the longest time since the digest was issued
	MinVersion uint64        // the oldest version accepted
	At         time.Time     // if not zero, the time to judge at in place of now, for archived answers
	// Root, if not zero, is the only [Digest.Root] accepted. Set it to that of an answer's first page to
	// verify the others: two stores under one key can give one version number to different data.
	Root [32]byte
}

// Open checks a signed digest: its signature, that it is in force, and that it is recent enough.
func (t Trust) Open(signed []byte) (Digest, error) {
	d, err := t.authenticate(signed)
	if err != nil {
		return Digest{}, err
	}
	now := t.At
	if now.IsZero() {
		now = time.Now()
	}
	age := now.Sub(d.Issued)
	switch {
	case d.Version < t.MinVersion:
		return Digest{}, fmt.Errorf("%w: this is version %d, and version %d or later is required", ErrRolledBack, d.Version, t.MinVersion)
	case t.Root != [32]byte{} && d.Root != t.Root:
		return Digest{}, fmt.Errorf("%w: this page comes from other data than the page before it", ErrOtherQuestion)
	case now.After(d.Expires):
		return Digest{}, fmt.Errorf("%w: it was valid until %s; the source renews it with `gisd sign`, or by running `gisd serve --key`",
			ErrExpired, d.Expires.Format(time.RFC3339))
	case age < -clockSkew:
		return Digest{}, fmt.Errorf("%w, at %s: check this machine's clock", ErrFuture, d.Issued.Format(time.RFC3339))
	case t.MaxAge != 0 && age > t.MaxAge:
		return Digest{}, fmt.Errorf("%w: it was issued %s ago, and at most %s is allowed", ErrTooOld, age.Round(time.Millisecond), t.MaxAge)
	}
	return d, nil
}

func (t Trust) authenticate(signed []byte) (Digest, error) {
	for _, k := range t.Keys {
		if k.keyState == nil {
			return Digest{}, errors.New("a trusted key is empty: make it with ParsePublicKey")
		}
		if v := k.remembered(signed); v != nil {
			return v.digest, nil
		}
	}
	if len(signed) > maxNoteSize {
		return Digest{}, fmt.Errorf("%w: it is longer than %d bytes", ErrUnknownFormat, maxNoteSize)
	}
	err := errors.New("no public key to verify with")
	for _, k := range t.Keys {
		var d Digest
		d, err = k.verify(signed)
		if !errors.Is(err, ErrOtherKey) {
			return d, err
		}
	}
	return Digest{}, err
}
