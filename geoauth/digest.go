package geoauth

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

const (
	digestHeading = "gisd digest "
	digestFormat  = "1"
	digestTime    = "2006-01-02T15:04:05.000Z"
	maxNoteSize   = 16 << 10
	// Versions stay exact as JavaScript numbers.
	maxVersion = 1<<53 - 1
)

// The reasons for which [Trust.Open] refuses a signed digest.
var (
	ErrOtherKey      = errors.New("the digest is signed by another key")
	ErrBadSignature  = errors.New("the digest was altered after it was signed")
	ErrExpired       = errors.New("the digest has expired")
	ErrTooOld        = errors.New("the digest is too old")
	ErrFuture        = errors.New("the digest was issued in the future")
	ErrRolledBack    = errors.New("the data was rolled back")
	ErrUnknownFormat = errors.New("the digest has an unknown format")
)

// A Digest is what a source signs: one version of all its layers, and the time for which it vouches for them.
type Digest struct {
	Name    string    // the name of the signing key
	Version uint64    // counts from 1; renewing the time stamp does not change it
	Root    [32]byte  // the label of the directory of layers
	Files   [32]byte  // the SHA-256 of the store's manifest, by which mirrors check their copy
	Issued  time.Time // to the millisecond
	Expires time.Time // to the millisecond
}

// Text returns the seven lines that are signed, as a note of golang.org/x/mod/sumdb/note:
//
//	gisd digest 1
//	name NAME
//	version DECIMAL
//	root HEX
//	files HEX
//	issued 2026-01-02T15:04:05.000Z
//	expires 2026-01-09T15:04:05.000Z
//
// No other spelling of a digest is accepted.
func (d Digest) Text() string {
	return fmt.Sprintf("%s%s\nname %s\nversion %d\nroot %x\nfiles %x\nissued %s\nexpires %s\n",
		digestHeading, digestFormat, d.Name, d.Version, d.Root, d.Files,
		d.Issued.UTC().Format(digestTime), d.Expires.UTC().Format(digestTime))
}

// UnverifiedDigest reads what a signed note claims, without checking its signature or its age.
// It is for a server that holds no key. Users call [Trust.Open].
func UnverifiedDigest(note []byte) (Digest, error) {
	end := bytes.LastIndex(note, []byte("\n\n"))
	if end < 0 || len(note) > maxNoteSize {
		return Digest{}, fmt.Errorf("%w: it is not a signed note", ErrUnknownFormat)
	}
	return parseDigest(string(note[:end+1]))
}

func parseDigest(text string) (Digest, error) {
	lines := strings.Split(text, "\n")
	format, ours := strings.CutPrefix(lines[0], digestHeading)
	if ours && format != digestFormat {
		return Digest{}, fmt.Errorf("%w: format %.20q needs a newer gisd", ErrUnknownFormat, format)
	}
	var d Digest
	if ours && len(lines) == 8 {
		value := func(i int) string {
			_, v, _ := strings.Cut(lines[i], " ")
			return v
		}
		// A field that fails to parse prints differently, which the comparison below catches.
		d.Name = value(1)
		d.Version, _ = strconv.ParseUint(value(2), 10, 64)
		root, _ := hex.DecodeString(value(3))
		files, _ := hex.DecodeString(value(4))
		copy(d.Root[:], root)
		copy(d.Files[:], files)
		d.Issued, _ = time.Parse(digestTime, value(5))
		d.Expires, _ = time.Parse(digestTime, value(6))
	}
	if d.Text() != text || d.Version == 0 || d.Version > maxVersion {
		return Digest{}, fmt.Errorf("%w: its text is not that of a gisd digest", ErrUnknownFormat)
	}
	return d, nil
}
