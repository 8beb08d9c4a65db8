package store

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Report is what an [Audit] found.
type Report struct {
	Digest geoauth.Digest // its signature is valid, but it may have expired
	Layers []LayerReport
}

// A LayerReport is the state of one layer's files.
type LayerReport struct {
	Name   string
	Files  int
	Bytes  int64
	Faults []error // none if the layer is sound
}

// Audit checks the signature of a store's head, the hash of every file and the label of every node.
// Damage to a layer is in the report. An error means that the head or the manifest is unfit, so that no
// layer could be checked. It needs no right to write, and a writer may be at work.
func Audit(ctx context.Context, dir string, keys []geoauth.PublicKey) (Report, error) {
	s := newStore(systemDisk(), dir, true)
	snap, err := s.readSigned(keys)
	if err != nil {
		return Report{}, s.wrap(err)
	}
	defer snap.Release()
	report := Report{Digest: snap.digest}
	for _, l := range snap.manifest.Layers {
		report.Layers = append(report.Layers, snap.audit(l))
		if err := ctx.Err(); err != nil {
			return Report{}, err
		}
	}
	return report, nil
}

// readSigned loads as much as is there of the version that the head names.
func (s *Store) readSigned(keys []geoauth.PublicKey) (*Snapshot, error) {
	for {
		head, err := s.disk.ReadFile(s.head())
		if errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%w: %w", ErrEmpty, err)
		} else if err != nil {
			return nil, err
		}
		if _, err := openHead(head, keys); err != nil {
			return nil, fmt.Errorf("the head: %w", err)
		}
		snap, err := s.read(head, nil, true)
		if err == nil && snap.lost == nil {
			return snap, nil
		}
		// Files that went with a head that has since been replaced are no damage.
		if again, _ := s.disk.ReadFile(s.head()); bytes.Equal(head, again) {
			return snap, err
		}
		if snap != nil {
			snap.Release()
		}
	}
}

func (s *Snapshot) audit(l layerFiles) LayerReport {
	r := LayerReport{Name: l.Name}
	each := func(check func(segmentFile) error) {
		for _, commit := range l.Commits {
			for _, f := range commit {
				if err := check(f); err != nil {
					r.Faults = append(r.Faults, err)
				}
			}
		}
	}
	each(func(f segmentFile) error {
		r.Files++
		r.Bytes += f.Size
		return s.mappings.check(f)
	})
	if r.Faults != nil {
		return r
	}
	// The files are as they were signed. Labels show whether they were sound by then.
	each(func(f segmentFile) error { return s.space.Check(f.ID) })
	if err := s.space.ReadChecked(l.link(), func(*hashdag.Reader, hashdag.Ref) {}); err != nil {
		r.Faults = append(r.Faults, err)
	}
	return r
}

// HeadDigest reads what the content of a file head claims, without checking its signature.
func HeadDigest(head []byte) (geoauth.Digest, error) {
	_, digest, err := parseHead(head)
	return digest, err
}

// openHead checks that a head is, to the byte, one that a holder of one of the keys wrote. It may have expired.
func openHead(head []byte, keys []geoauth.PublicKey) (geoauth.Digest, error) {
	note, claimed, err := parseHead(head)
	if err != nil {
		return geoauth.Digest{}, err
	}
	digest, err := geoauth.Trust{Keys: keys, At: claimed.Issued}.Open(note)
	if err != nil {
		return geoauth.Digest{}, err
	}
	// A note still verifies with further signatures, or with the spare bits of its base64 set.
	signature, _ := strings.CutPrefix(string(note), digest.Text()+"\n— "+digest.Name+" ")
	raw, _ := base64.StdEncoding.DecodeString(signature)
	if signature != base64.StdEncoding.EncodeToString(raw)+"\n" {
		return geoauth.Digest{}, geoauth.ErrBadSignature
	}
	return digest, nil
}
