package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	headHeading    = "gisd store "
	headLine       = headHeading + "1\n"
	manifestFormat = 1
	// historyFormat is that of a store in which a layer keeps its history. The first release would drop
	// the history at its next write, so it must not open such a store.
	historyFormat = 2
	// directoryID is the segment that holds the directory of layers, which is never stored.
	directoryID = math.MaxUint32
)

// A sum is a SHA-256, which JSON and file names spell in hexadecimal.
type sum [sha256.Size]byte

func (s sum) String() string               { return hex.EncodeToString(s[:]) }
func (s sum) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, s[:]), nil }

func (s *sum) UnmarshalText(text []byte) error {
	if len(text) != 2*len(s) {
		return errors.New("a hash has the wrong length")
	}
	_, err := hex.Decode(s[:], text)
	return err
}

// A manifest lists the files of one version.
type manifest struct {
	Format int          `json:"format"`
	Layers []layerFiles `json:"layers"` // by name

	text []byte // as it is stored
}

type layerFiles struct {
	Name  string      `json:"name"`
	Root  hashdag.Ref `json:"root,string"`
	Label sum         `json:"label"`
	// History says that the layer keeps its history.
	History bool `json:"history,omitzero"`
	// Commits groups the segments by the commit that wrote them. Ids rise throughout.
	Commits [][]segmentFile `json:"commits"`
	// Sealed has the first id of each commit that links to no other, and is too large to be worth copying.
	Sealed []uint32 `json:"sealed,omitempty"`
}

type segmentFile struct {
	ID   uint32 `json:"id"`
	Size int64  `json:"size"`
	Sum  sum    `json:"sha256"`
}

func (l layerFiles) link() hashdag.Link {
	return hashdag.Link{Ref: l.Root, Label: hashdag.Label(l.Label)}
}

// segments yields every segment with the name of its layer.
func (m *manifest) segments(yield func(string, segmentFile) bool) {
	for _, l := range m.Layers {
		for _, commit := range l.Commits {
			for _, f := range commit {
				if !yield(l.Name, f) {
					return
				}
			}
		}
	}
}

func (m *manifest) lastID() (id uint32) {
	for _, f := range m.segments {
		id = max(id, f.ID)
	}
	return id
}

// parseHead returns the signed note in a head file, and what it claims.
func parseHead(head []byte) ([]byte, geoauth.Digest, error) {
	note, ok := bytes.CutPrefix(head, []byte(headLine))
	if !ok && bytes.HasPrefix(head, []byte(headHeading)) {
		return nil, geoauth.Digest{}, ErrFormat
	} else if !ok {
		return nil, geoauth.Digest{}, fmt.Errorf("%w: the file head does not begin with %q", ErrDamaged, headLine)
	}
	digest, err := geoauth.UnverifiedDigest(note)
	return note, digest, err
}

// parseManifest reads the manifest that a digest names.
func parseManifest(text []byte, digest geoauth.Digest) (*manifest, error) {
	if sha256.Sum256(text) != digest.Files {
		return nil, fmt.Errorf("%w: the manifest does not have the signed hash", ErrDamaged)
	}
	m := &manifest{text: text}
	// Unmarshal goes on past members of the wrong type, so a newer format is still recognized.
	err := json.Unmarshal(text, m)
	if m.Format > historyFormat {
		return nil, ErrFormat
	}
	if err != nil || m.Format < manifestFormat {
		return nil, fmt.Errorf("%w: the manifest cannot be read", ErrDamaged)
	}
	return m, m.check()
}

func (m *manifest) check() error {
	owners := map[uint32]string{}
	for name, f := range m.segments {
		if _, taken := owners[f.ID]; taken || f.ID == 0 || f.ID == directoryID || f.Size <= 0 {
			return fmt.Errorf("%w: layer %q lists an impossible segment", ErrDamaged, name)
		}
		owners[f.ID] = name
	}
	for i, l := range m.Layers {
		if err := layer.CheckName(l.Name); err != nil {
			return err
		}
		if i > 0 && m.Layers[i-1].Name >= l.Name {
			return fmt.Errorf("%w: layer %q is out of order", ErrDamaged, l.Name)
		}
		if slices.ContainsFunc(l.Commits, func(c []segmentFile) bool { return len(c) == 0 }) {
			return fmt.Errorf("%w: layer %q lists an empty commit", ErrDamaged, l.Name)
		}
		if owners[l.Root.Segment()] != l.Name {
			return fmt.Errorf("%w: the root of layer %q is not in its own segments", ErrDamaged, l.Name)
		}
	}
	return nil
}
