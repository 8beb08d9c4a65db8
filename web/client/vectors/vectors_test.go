// Package vectors_test writes the answers that every verifier must accept or reject, and holds the Go
// verifier to them. With -out FILE it saves them for others, as a line of JSON each.
//
// What a vector expects follows from how it was made, never from what a verifier says of it.
package vectors_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/geoauth/gisd/geoauth"
)

var (
	out  = flag.String("out", "", "the file to write the vectors to")
	seed = flag.Uint64("seed", 1, "the seed of the layers, the questions and the lies")
)

type vector struct {
	Group   string          `json:"group"`
	Request string          `json:"request"`
	Body    json.RawMessage `json:"body,omitempty"`
	Reply   []byte          `json:"reply"`

	Keys       []string  `json:"key"`
	At         time.Time `json:"at"`
	MaxAge     int       `json:"maxAgeSeconds,omitempty"`
	MinVersion uint64    `json:"minVersion,omitempty"`

	// Reject lists the reasons that a verifier may give. If there are none it must accept, and hand over Want.
	Reject []string `json:"reject,omitempty"`
	Want   *want    `json:"want,omitempty"`
}

type want struct {
	Document  json.RawMessage `json:"document"`
	Tile      []byte          `json:"tile,omitempty"`
	Version   uint64          `json:"version"`
	ProofSize int             `json:"proofSize"`
}

// forged is the reason of a lie that may show as either, by the order in which a verifier checks.
const forged = "altered incomplete"

var reasons = map[string]error{
	"altered": geoauth.ErrAltered, "incomplete": geoauth.ErrIncomplete, "other-question": geoauth.ErrOtherQuestion,
	"other-key": geoauth.ErrOtherKey, "bad-signature": geoauth.ErrBadSignature, "unknown-format": geoauth.ErrUnknownFormat,
	"expired": geoauth.ErrExpired, "too-old": geoauth.ErrTooOld, "future": geoauth.ErrFuture, "rolled-back": geoauth.ErrRolledBack,
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type suite struct {
	*rand.Rand
	t         *testing.T
	vectors   []vector
	liedAbout map[string]bool
}

// expect adds v with another reply, which must be rejected for one of the reasons, or accepted if there is none.
func (s *suite) expect(reasons, group string, v vector, reply []byte) {
	v.Group, v.Reply, v.Reject = group, reply, strings.Fields(reasons)
	if reasons != "" {
		v.Want = nil
	}
	s.vectors = append(s.vectors, v)
}

func (v vector) check() error {
	trust := geoauth.Trust{At: v.At, MaxAge: time.Duration(v.MaxAge) * time.Second, MinVersion: v.MinVersion}
	for _, key := range v.Keys {
		trust.Keys = append(trust.Keys, must(geoauth.ParsePublicKey(key)))
	}
	a, err := geoauth.Verify(v.Reply, must(geoauth.ParseQuery(v.Request, v.Body)), trust)
	for _, reason := range v.Reject {
		if errors.Is(err, reasons[reason]) {
			return nil
		}
	}
	switch {
	case err != nil:
		return err
	case v.Want == nil:
		return errors.New("accepted")
	case a.Digest.Version != v.Want.Version || a.ProofSize != v.Want.ProofSize || !bytes.Equal(a.Tile, v.Want.Tile) ||
		!bytes.Equal(marshal(decode(a.JSON())), v.Want.Document):
		return errors.New("accepted as another answer")
	}
	return nil
}

func TestVectors(t *testing.T) {
	s := &suite{Rand: rand.New(rand.NewPCG(*seed, 0)), t: t, liedAbout: map[string]bool{}}
	s.geometry()
	s.shapes()
	s.filters()
	s.networks()
	s.forests()
	s.tiles()
	s.formats()
	s.trust()
	s.metadata()
	s.profiles()
	s.history()
	s.falseHistories()

	var lines bytes.Buffer
	for _, v := range s.vectors {
		if err := v.check(); err != nil {
			t.Errorf("%s, %s %.200s: want %q: %v", v.Group, v.Request, v.Body, v.Reject, err)
		}
		if *out != "" {
			lines.Write(append(marshal(v), '\n'))
		}
	}
	if *out != "" {
		if err := os.WriteFile(*out, lines.Bytes(), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}
