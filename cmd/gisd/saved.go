package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/geoauth/gisd/geoauth"
)

// wholeMark is the link by which a page says that it was saved with all the others. Links are the one member
// that verifiers pass over, so each line still verifies alone. Nothing proves the mark, and nothing needs to:
// a lone page without it is reported as only one page.
const wholeMark = "urn:gisd:whole-answer:1"

// A saver writes answers with their proofs, a page a line. The file appears only when it is whole.
type saver struct {
	path  string
	whole bool // every page is to be saved
	file  *os.File
}

func newSaver(path string, whole bool) (*saver, error) {
	if info, err := os.Stat(path); path == "" || path == "-" || err == nil && !info.Mode().IsRegular() {
		return nil, usagef("--save needs the name of a file")
	}
	file, err := os.OpenFile(filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d.part", filepath.Base(path), os.Getpid())),
		os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, fmt.Errorf("--save %s: %w", path, errors.Unwrap(err))
	}
	return &saver{path, whole, file}, nil
}

func (s *saver) add(page *geoauth.Answer) error {
	text := page.WithProof()
	if s.whole && page.Tile == nil {
		const end = "}\n"
		text = append(text[:len(text)-len(end)], `,"links":[{"rel":"profile","href":"`+wholeMark+`"}]`+end...)
	}
	if _, err := s.file.Write(text); err != nil {
		return fmt.Errorf("--save %s: %w", s.path, err)
	}
	return nil
}

func (s *saver) commit() error {
	err := errors.Join(s.file.Sync(), s.file.Close())
	if err == nil {
		err = os.Rename(s.file.Name(), s.path)
	}
	if err != nil {
		return fmt.Errorf("--save %s: %w", s.path, err)
	}
	return nil
}

// discard removes what was not committed.
func (s *saver) discard() {
	_ = s.file.Close()
	_ = os.Remove(s.file.Name())
}

// splitPages cuts a file between its JSON values, however they are formatted. What is not JSON, such as a tile
// or a page that breaks off, is left in one piece for the verifier to judge.
func splitPages(text []byte) (pages [][]byte) {
	decoder := jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	start := 0
	for decoder.SkipValue() == nil {
		end := int(decoder.InputOffset())
		pages = append(pages, text[start:end])
		start = end
	}
	if pages == nil || len(bytes.TrimSpace(text[start:])) > 0 {
		pages = append(pages, text[start:])
	}
	return pages
}

func isMarkedWhole(page []byte) bool {
	type link struct{ Href string }
	var marked struct{ Links []link }
	_ = json.Unmarshal(page, &marked) // what has no such links is not marked
	return slices.Contains(marked.Links, link{wholeMark})
}

// A pageTrust says which digests are accepted on a saved page.
type pageTrust func(page []byte) geoauth.Trust

// whenSigned judges each page at the time of its own digest, which may have been renewed since the page before.
func whenSigned(keys []geoauth.PublicKey) pageTrust {
	return func(page []byte) geoauth.Trust {
		var claim struct{ Proof struct{ Digest string } }
		_ = json.Unmarshal(page, &claim) // verifying reports any fault
		d, _ := geoauth.UnverifiedDigest([]byte(claim.Proof.Digest))
		return geoauth.Trust{Keys: keys, At: d.Issued}
	}
}

// verifyRest holds the pages after a verified first one to be exactly the rest of its answer, and counts
// the features of all.
func verifyRest(first *geoauth.Answer, rest [][]byte, trustFor pageTrust) (features int, err error) {
	if first.Query.Version() != 0 {
		return 0, fmt.Errorf("%w: its first page is missing", geoauth.ErrIncomplete)
	}
	var count tally
	page := first
	for i := 0; ; i++ {
		count.add(page)
		switch {
		case page.Next == "" && i == len(rest):
			return count.features, nil
		case page.Next == "":
			return 0, fmt.Errorf("the answer ends with page %d, and the file goes on: keep each answer in a file of its own", i+1)
		case i == len(rest):
			return 0, fmt.Errorf("%w: what follows page %d is missing", geoauth.ErrIncomplete, i+1)
		}
		trust := trustFor(rest[i])
		trust.Root = first.Digest.Root
		q, err := first.Query.Page(page.Next)
		if err == nil {
			page, err = geoauth.Verify(rest[i], q, trust)
		}
		if errors.Is(err, geoauth.ErrOtherQuestion) {
			return 0, fmt.Errorf("page %d does not follow page %d: %w", i+2, i+1, err)
		} else if err != nil {
			return 0, fmt.Errorf("page %d: %w", i+2, err)
		}
	}
}
